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

std::optional<CorrectionRequest> parse_corrections(std::string_view text,
                                                   const MethodOptions& options, bool uses_blobs) {
  if (text == "none") {
    return std::nullopt;
  }
  CorrectionRequest request;
  if (text != "auto") {
    request.chosen = parse_list(text);
  }
  require(options.method == Method::automatic && options.chosen_algorithm() == AlgorithmKind::art &&
              options.criterion != CriterionKind::none && options.weights.size() == 0 &&
              !uses_blobs,
          "--correct needs --method auto with --algorithm art and a criterion, and neither --blobs "
          "nor --weights: leave those flags out, or give --correct none");
  return request;
}

Json request_json(const CorrectionRequest& request) {
  return request.chosen ? list_of(*request.chosen) : "auto";
}

Json plan_json(const FitPlan& plan) {
  return {
      {"modelled", list_of(plan.corrections)}, {"margin", plan.margin}, {"weight", plan.weight}};
}

FitPlan plan_from(const Json& json) {
  const std::string modelled = json.at("modelled");
  require_within("the checkpoint's margin", json.at("margin"), 0, max_grid_size);
  return {modelled.empty() ? Corrections{} : parse_list(modelled), json.at("margin"),
          json.at("weight")};
}

Json flaws_json(const std::vector<FoundFlaw>& flaws) {
  Json json = Json::object();
  for (const FoundFlaw& flaw : flaws) {
    json[flaw.name] = flaw.size;
  }
  return json;
}

std::string flaws_line(const std::vector<FoundFlaw>& flaws) {
  std::string line;
  for (const FoundFlaw& flaw : flaws) {
    line += (line.empty() ? "corrected for: " : "; ") + flaw.description;
  }
  return line.empty() ? "found nothing to correct" : line;
}

}  // namespace suptomo
