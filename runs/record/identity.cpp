#include "runs/record/identity.hpp"

#include "core/require.hpp"
#include "runs/input/parameters.hpp"
#include "runs/record/run_record.hpp"

namespace suptomo {

Json run_identity(Json geometry, const Vector& data, const Recipe& options) {
  Json identity = {{"geometry", std::move(geometry)},
                   {"input_checksum", checksum(data)},
                   {"parameters", recipe_json(options)}};
  add_emission_checksums(identity, options.emission);
  return identity;
}

void add_emission_checksums(Json& identity, const EmissionModel& model) {
  for (const auto& [name, values] : {std::pair("factors-checksum", &model.factors),
                                     {"background-checksum", &model.background}}) {
    if (values->size() > 0) {
      identity["parameters"][name] = checksum(*values);
    }
  }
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

void leave_criterion_open(Json& earlier, const Json& identity) {
  const Json::json_pointer criterion("/parameters/criterion");
  if (earlier.value(criterion, Json()) == "tv" && identity.value(criterion, Json()) == "auto") {
    earlier[criterion] = "auto";
  }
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
  if (record->is_fit_of_release_1_1()) {
    leave_criterion_open(stored, identity);
  }
  for (const auto& [key, value] : identity.items()) {
    if (stored[key] != value) {
      return fmt::format("is stale: it was made {}",
                         key == "input_checksum" ? "from other data" : "with other " + key);
    }
  }
  if (record->image_checksum != checksum_of_file(folder / "image.npy")) {
    return "has a changed image";
  }
  return std::nullopt;
}

}  // namespace suptomo
