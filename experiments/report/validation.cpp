#include "experiments/report/validation.hpp"

#include <fmt/format.h>

#include <set>

#include "io/geometry_settings.hpp"

namespace suptomo {

namespace {

/// Says why a known difference is not the one that is known. Gives nothing if it is.
std::string why_moved(const Claim& claim, const Measured& measured, const SeedTable& seeds) {
  const std::vector<Band> bands = seeds.bands(claim);
  if (bands.empty()) {
    return fmt::format("'{}' is a known difference, but seeds.csv lacks it: run 'make studies'",
                       claim.text);
  }
  for (std::size_t index = 0; index < bands.size(); ++index) {
    const auto [low, high] = bands[index];
    if (const bool inside = measured[index] >= low && measured[index] <= high; !inside) {
      return fmt::format(
          "the known difference '{}' has moved: {:.5g} is outside its band of {:.5g} to {:.5g}",
          claim.text, measured[index], low, high);
    }
  }
  return {};
}

}  // namespace

Verdict judge(const Claim& claim, const Measured& measured, const SeedTable& seeds) {
  Verdict verdict{claim, claim.describe(measured), claim.verdict(measured), seeds.count(claim)};
  if (is_known_difference(claim)) {
    verdict.failure = why_moved(claim, measured, seeds);
  } else if (verdict.word == not_reproduced) {
    verdict.failure = fmt::format("'{}' is not reproduced: {}", claim.text, verdict.measured);
  }
  return verdict;
}

std::vector<std::string> Validation::failures() const {
  std::vector<std::string> lines = faults;
  for (const Verdict& verdict : verdicts) {
    if (faults.empty() && !small && !verdict.failure.empty()) {
      lines.push_back(verdict.failure);
    }
  }
  return lines;
}

std::vector<Row> Validation::rows() const {
  std::vector<Row> all;
  all.reserve(verdicts.size());
  for (const Verdict& each : verdicts) {
    all.push_back(
        {each.claim.text, each.claim.published, each.measured, std::string(each.word), each.seeds});
  }
  return all;
}

std::string Validation::csv() const {
  std::string text = csv_line(header());
  for (const Row& row : rows()) {
    text += csv_line(row);
  }
  return text;
}

std::string Validation::tally() const {
  const auto count = [&](std::string_view word) {
    return std::ranges::count(verdicts, word, &Verdict::word);
  };
  return fmt::format(
      "Of the claims that could fail, {} of {} are reproduced. Another {} hold by construction: "
      "they repeat the ε at which their run was told to stop.",
      count(reproduced), count(reproduced) + count(not_reproduced), count(by_construction));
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

  const SeedTable seeds = SeedTable::of_folder(workspace.root(), validation.small);
  const auto is_asked = [&](const std::string& name) { return usable.contains(name); };
  const auto is_usable = [&](const std::string& name) { return usable.at(name); };
  for (const Claim& claim : all_claims()) {
    if (!std::ranges::all_of(claim.runs, is_asked)) {
      continue;
    }
    if (!data_usable || !std::ranges::all_of(claim.runs, is_usable)) {
      validation.verdicts.push_back({claim, "no valid run", not_reproduced, seeds.count(claim)});
      continue;
    }
    Verdict& verdict =
        validation.verdicts.emplace_back(judge(claim, claim.measure(workspace), seeds));
    if (claim.second_opinion) {
      verdict.measured += "; " + claim.second_opinion(workspace);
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
