#include "runs/input/geometry_json.hpp"

#include "projector/stacks/view_vectors.hpp"

namespace suptomo {

Json geometry_json(const ScanGeometry& geometry, const Grid& grid) {
  Json json = {{"angles", Json::array()},   {"rays", geometry.rays}, {"spacing", geometry.spacing},
               {"center", geometry.axis()}, {"size", grid.size},     {"pixel", grid.pixel}};
  for (const Degrees angle : geometry.angles) {
    json["angles"].push_back(angle.value);
  }
  if (geometry.fan) {
    json["source_distance"] = geometry.fan->source_distance;
    json["detector_distance"] = geometry.fan->detector_distance;
  }
  return json;
}

Json slice_json(const Acquisition& geometry, const Grid& grid) {
  if (!geometry.needs_vectors()) {
    Json json = geometry_json(geometry.plane, grid);
    if (geometry.orbit.curved) {
      json["curved"] = true;
    }
    return json;
  }
  Json json = {{"rays", geometry.plane.rays},
               {"size", grid.size},
               {"pixel", grid.pixel},
               {"cone", geometry.plane.fan.has_value()}};
  const Table lines = to_vectors(geometry);
  for (const auto& line : lines.rowwise()) {
    json["vectors"].push_back(std::vector<double>(line.begin(), line.end()));
  }
  return json;
}

Json stack_json(const Acquisition& geometry, const VolumeGrid& grid) {
  Json json = slice_json(geometry, grid.plane);
  if (!geometry.cone || geometry.plane.fan) {
    json[geometry.cone ? "cone" : "joint"] = true;
  }
  json["rows"] = geometry.rows;
  if (!geometry.needs_vectors()) {
    const Orbit& orbit = geometry.orbit;
    json.update({{"row_spacing", geometry.row_pitch()},
                 {"center_row", geometry.source_row()},
                 {"tilt", geometry.tilt.value + orbit.roll.value}});
    if (orbit.feed != 0 || orbit.lean.value != 0) {
      json.update({{"feed", orbit.feed}, {"lean", orbit.lean.value}});
    }
  }
  json["slices"] = grid.slices;
  return json;
}

}  // namespace suptomo
