#include "runs/corrections.hpp"

#include "core/require.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

constexpr std::array<std::pair<std::string_view, bool Corrections::*>, 5> correction_names = {
    {{"rings", &Corrections::rings},
     {"drift", &Corrections::drift},
     {"outliers", &Corrections::outliers},
     {"weights", &Corrections::weights},
     {"truncation", &Corrections::truncation}}};

Corrections parse_list(std::string_view text) {
  Corrections corrections;
  for (const std::string_view word : split(text, ',')) {
    const auto known = std::ranges::find_if(
        correction_names, [&](const auto& each) { return each.first == trim(word); });
    require(
        known != correction_names.end(),
        "--correct is {}: give auto, none, or a list of rings,drift,outliers,weights,truncation",
        excerpt(text));
    corrections.*known->second = true;
  }
  return corrections;
}

std::string list_of(const Corrections& corrections) {
  std::vector<std::string_view> names;
  for (const auto& [name, field] : correction_names) {
    if (corrections.*field) {
      names.push_back(name);
    }
  }
  return fmt::to_string(fmt::join(names, ","));
}

}  // namespace

std::optional<CorrectionRequest> requested_corrections(const CorrectionFlags& flags,
                                                       const MethodOptions& options,
                                                       Watcher& watcher) {
  const bool is_default = options.method == Method::automatic &&
                          options.criterion != CriterionKind::none && !options.epsilon;
  const std::string text = flags.correct.value_or(is_default ? "auto" : "none");
  if (text == "none") {
    return std::nullopt;
  }
  CorrectionRequest request{.force = flags.force};
  if (text != "auto") {
    request.chosen = parse_list(text);
  }
  if (can_correct(options) && !flags.blob_step) {
    return request;
  }
  require(!flags.correct,
          "--correct needs --method auto with --algorithm art and a criterion, and neither --blobs "
          "nor --weights: leave those flags out, or give --correct none");
  watcher.note(
      "the data are trusted as they are: flaws are corrected, and the geometry is checked, only "
      "with "
      "--algorithm art and without --blobs or --weights");
  return std::nullopt;
}

Json warnings_json(const std::vector<Warning>& warnings) {
  Json json = Json::array();
  for (const Warning& warning : warnings) {
    json.push_back({{"code", warning.code}, {"message", warning.message}});
  }
  return json;
}

Json request_json(const CorrectionRequest& request) {
  return request.chosen ? list_of(*request.chosen) : "auto";
}

Json plan_json(const FitPlan& plan) {
  return {{"modelled", list_of(plan.corrections)},
          {"margin", plan.margin},
          {"weight", plan.weight},
          {"detector_blur", plan.detector_blur},
          {"warnings", warnings_json(plan.warnings)}};
}

FitPlan plan_from(const Json& json) {
  const std::string modelled = json.at("modelled");
  require_within("the checkpoint's margin", json.at("margin"), 0, max_grid_size);
  FitPlan plan{modelled.empty() ? Corrections{} : parse_list(modelled), json.at("margin"),
               json.at("weight"), json.value("detector_blur", false)};
  for (const Json& warning : json.at("warnings")) {
    plan.warnings.push_back({warning.at("code"), warning.at("message")});
  }
  return plan;
}

Json artifacts_json(const std::vector<FoundFlaw>& flaws) {
  Json json = Json::object();
  for (const FoundFlaw& flaw : flaws) {
    json[flaw.name] = flaw.size;
  }
  return json;
}

std::string artifacts_line(const std::vector<FoundFlaw>& flaws) {
  std::string line;
  for (const FoundFlaw& flaw : flaws) {
    line += (line.empty() ? "corrected for: " : "; ") + flaw.description;
  }
  return line.empty() ? "found nothing to correct" : line;
}

}  // namespace suptomo
