#include "runs/record/identity.hpp"

#include "core/require.hpp"
#include "runs/input/parameters.hpp"
#include "runs/record/run_record.hpp"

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

Json run_identity(Json geometry, const Vector& data, const Recipe& options) {
  return {{"geometry", std::move(geometry)},
          {"input_checksum", checksum(data)},
          {"parameters", recipe_json(options)}};
}

bool is_same_run(Json found, Json identity) {
  for (Json* each : {&found, &identity}) {
    if ((*each)["parameters"].is_object()) {
      (*each)["parameters"].erase("max-iterations");
    }
  }
  return std::ranges::all_of(identity.get_ref<Json::object_t&>(),
                             [&](const auto& item) { return found[item.first] == item.second; });
}

std::optional<std::string> why_unfinished(const Path& folder, const Json& identity) {
  const std::optional<RunRecord> record = find_record(folder);
  std::error_code ignored;
  const auto has = [&](const char* file) {
    return is_regular_file(folder / file, ignored) && !is_empty(folder / file, ignored);
  };
  if (!record || !has("image.npy") || !has("history.csv")) {
    return "is missing";
  }
  if (record->status == Status::interrupted) {
    return "was interrupted";
  }
  Json stored = record_json(*record);
  for (const auto& [key, value] : identity.items()) {
    if (stored[key] != value) {
      return fmt::format("is stale: it was made {}",
                         key == "input_checksum" ? "from other data" : "with other " + key);
    }
  }
  if (record->image_checksum != checksum(read_file(folder / "image.npy"))) {
    return "has a changed image";
  }
  return std::nullopt;
}

}  // namespace suptomo
