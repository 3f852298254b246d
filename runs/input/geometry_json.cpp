#include "runs/input/geometry_json.hpp"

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

Json stack_json(const StackGeometry& geometry, const VolumeGrid& grid) {
  Json json = geometry_json(geometry.plane, grid.plane);
  json.update({{geometry.cone ? "cone" : "joint", true},
               {"rows", geometry.rows},
               {"row_spacing", geometry.row_pitch()},
               {"center_row", geometry.source_row()},
               {"tilt", geometry.tilt.value},
               {"slices", grid.slices}});
  return json;
}

}  // namespace suptomo
