#include "runs/record/run_record.hpp"

#include <suptomo/machine.hpp>

#include "core/require.hpp"
#include "runs/input/correction_flags.hpp"
#include "runs/version.hpp"

namespace suptomo {
namespace {

constexpr std::array identity_keys = {"geometry",        "parameters",    "input_checksum",
                                      "counts_checksum", "plan_checksum", "slab"};

/// Each of these two lists serves both the writer and the reader.
template <class Record, class Visit>
void visit_part(Record& record, const Visit& visit) {
  visit("status", record.status);
  visit("slice", record.slice);
  visit("rows", record.rows);
  visit("residual", record.residual);
  visit("tv", record.tv);
  visit("seconds", record.seconds);
  visit("iterations", record.iterations);
  visit("input_checksum", record.input_checksum);
  visit("corrections", record.corrections);
  visit("warnings", record.warnings);
}

template <class Record, class Visit>
void visit_run(Record& record, const Visit& visit) {
  visit("input", record.input);
  visit("method", record.method);
  visit("version", record.version);
  visit("code", record.code);
  visit("threads", record.threads);
  visit("instruction_set", record.instruction_set);
  visit("status", record.status);
  visit("iterations", record.iterations);
  visit("seconds", record.seconds);
  visit("warnings", record.warnings);
  visit("trials", record.trials);
  visit("residual", record.residual);
  visit("tv", record.tv);
  visit("proximity", record.proximity);
  visit("epsilon", record.epsilon);
  visit("epsilon_reason", record.epsilon_reason);
  visit("lower_bound", record.lower_bound);
  visit("pixel_bound", record.pixel_bound);
  visit("image_checksum", record.image_checksum);
  visit("residual_views", record.residual_views);
  visit("written", record.written);
  visit("voxels", record.voxels);
  visit("bits", record.bits);
  visit("range", record.range);
  visit("plan", record.plan);
  visit("criterion", record.criterion);
  visit("materials", record.materials);
  visit("corrections", record.corrections);
  visit("violation", record.violation);
  visit("least_violation", record.least_violation);
  visit("objective", record.objective);
  visit("gap", record.gap);
  visit("steered_objective", record.steered_objective);
  visit("steered_passes", record.steered_passes);
  visit("reached_by", record.reached_by);
  visit("tolerance", record.tolerance);
  visit("conflict", record.conflict);
  visit("notice", record.notice);
  visit("weights_checksum", record.weights_checksum);
  visit("slices", record.slices);
  visit("slabs", record.slabs);
}

struct FieldWriter {
  template <class Value>
  void operator()(const char* key, const Value& value) const {
    json[key] = value;
  }
  template <class Value>
  void operator()(const char* key, const std::optional<Value>& value) const {
    if (value) {
      json[key] = *value;
    }
  }

  Json& json;
};

/// A key that an earlier release did not write leaves its field as it is.
struct FieldReader {
  template <class Value>
  void operator()(const char* key, Value& value) const {
    if (json.contains(key)) {
      json.at(key).get_to(value);
    }
  }
  template <class Value>
  void operator()(const char* key, std::optional<Value>& value) const {
    // A number that is not finite is written as null.
    if (json.contains(key) && !json.at(key).is_null()) {
      value = json.at(key).get<Value>();
    }
  }

  const Json& json;
};

}  // namespace

void to_json(Json& json, Status status) { json = to_string(status); }

void from_json(const Json& json, Status& status) {
  for (const Status each : {Status::compatible, Status::converged, Status::iteration_limit,
                            Status::stalled, Status::interrupted}) {
    if (json.get<std::string>() == to_string(each)) {
      status = each;
      return;
    }
  }
  refuse("the status {} is not known", json.dump());
}

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Warning, code, message)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Calibration, pixel, slice_spacing, unit, first_voxel)

void to_json(Json& json, const PartRecord& part) { visit_part(part, FieldWriter{json}); }
void from_json(const Json& json, PartRecord& part) { visit_part(part, FieldReader{json}); }

void to_json(Json& json, const FitPlan& plan) {
  json = {{"modelled", list_of(plan.corrections)},
          {"margin", plan.margin},
          {"weight", plan.weight},
          {"detector_blur", plan.detector_blur},
          {"texture", plan.texture},
          {"directional", plan.directional},
          {"materials", plan.materials},
          {"warnings", plan.warnings}};
}

void from_json(const Json& json, FitPlan& plan) {
  const std::string modelled = json.at("modelled");
  require_within("the plan's margin", json.at("margin"), 0, max_grid_size);
  plan = {modelled.empty() ? Corrections{} : parse_corrections(modelled),
          json.at("margin"),
          json.at("weight"),
          json.value("detector_blur", false),
          json.value("texture", false),
          json.value("directional", false),
          json.value("materials", std::vector<double>{}),
          json.value("warnings", std::vector<Warning>{})};
}

RunRecord record_of(const Summary& summary) {
  return {.version = std::string(version),
          .threads = threads(),
          .instruction_set = instruction_set(),
          .status = summary.status,
          .iterations = summary.iterations,
          .seconds = summary.seconds,
          .trials = summary.trials,
          .proximity = summary.proximity,
          .epsilon = summary.epsilon,
          .lower_bound = summary.lower_bound,
          .pixel_bound = summary.pixel_bound};
}

Json record_json(const RunRecord& record) {
  Json json = record.identity;
  json["format"] = record_format;
  visit_run(record, FieldWriter{json});
  return json;
}

std::optional<RunRecord> record_from(const Json& json) {
  RunRecord record;
  try {
    json.at("status").get_to(record.status);
    visit_run(record, FieldReader{json});
  } catch (const Json::exception&) {
    return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
  for (const char* key : identity_keys) {
    if (json.contains(key)) {
      record.identity[key] = json.at(key);
    }
  }
  return record;
}

std::optional<RunRecord> find_record(const Path& folder) {
  return record_from(read_object(folder / "run.json"));
}

RunRecord read_record(const Path& folder) {
  std::optional<RunRecord> record = find_record(folder);
  if (!record) {
    refuse("{} is missing or damaged: make the run again", (folder / "run.json").string());
  }
  return std::move(*record);
}

}  // namespace suptomo
