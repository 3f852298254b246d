#include "experiments/report/validation.hpp"

#include <fmt/format.h>

#include <set>

#include "io/geometry_settings.hpp"

namespace suptomo {

std::vector<std::string> Validation::failures() const {
  std::vector<std::string> lines = faults;
  for (const Verdict& verdict : verdicts) {
    if (faults.empty() && !small && !verdict.finding.reproduced && !verdict.known_difference) {
      lines.push_back(
          fmt::format("'{}' is not reproduced: {}", verdict.claim, verdict.finding.measured));
    }
  }
  return lines;
}

std::vector<Row> Validation::rows() const {
  std::vector<Row> all;
  all.reserve(verdicts.size());
  for (const auto& [claim, finding, known] : verdicts) {
    all.push_back({claim, finding.published, finding.measured,
                   finding.reproduced ? "reproduced" : "not reproduced"});
  }
  return all;
}

std::string Validation::csv() const {
  std::string text = csv_line({"claim", "published", "measured", "verdict"});
  for (const Row& row : rows()) {
    text += csv_line(row);
  }
  return text;
}

Validation validate(Workspace& workspace, const std::vector<Run>& runs) {
  Validation validation{.verdicts = {}, .faults = {}, .small = workspace.setup().small};
  std::set<DataSet> data_sets = {DataSet::sparse};
  std::map<std::string, bool> usable = {{"phantom", true}};
  for (const Run& run : runs) {
    const std::vector<std::string> reasons = unfinished({workspace.job(run)});
    validation.faults.insert(validation.faults.end(), reasons.begin(), reasons.end());
    usable[run.name] = reasons.empty();
    data_sets.insert(run.data);
  }
  bool data_usable = true;
  for (const DataSet data : data_sets) {
    if (const std::optional<std::string> reason = workspace.why_data_differ(data)) {
      validation.faults.push_back(*reason);
      data_usable = false;
    }
  }

  std::set<std::string_view> known;
  for (const KnownDifference& difference : known_differences()) {
    known.insert(difference.claims.begin(), difference.claims.end());
  }
  for (const Claim& claim : all_claims()) {
    if (std::ranges::all_of(claim.runs,
                            [&](const std::string& name) { return usable.contains(name); })) {
      const bool judged =
          data_usable &&
          std::ranges::all_of(claim.runs, [&](const std::string& name) { return usable.at(name); });
      validation.verdicts.push_back(
          {claim.text, judged ? claim.judge(workspace) : Finding{"", "no valid run", false},
           known.contains(claim.text)});
    }
  }
  return validation;
}

Setup saved_setup(const Path& root) {
  const Setup small{.small = true};
  try {
    return read_geometry_file(root / "data/sparse/geometry.toml").size == small.grid().size
               ? small
               : Setup{};
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace suptomo
