#pragma once

#include "experiments/report/page.hpp"
#include "experiments/report/seeds.hpp"

namespace suptomo {

/// A claim, judged on one seed.
struct Verdict {
  Claim claim;
  std::string measured;
  /// One of `reproduced`, `not_reproduced` and `by_construction`.
  std::string_view word;
  /// On how many seeds the claim holds.
  std::string seeds;
  /// Why this fails validation. It is empty if all is as expected.
  std::string failure{};
};

/// A claim must hold, unless it is a known difference. That must lie in its band instead, whether
/// it holds or not.
Verdict judge(const Claim& claim, const Measured& measured, const SeedTable& seeds);

struct Validation {
  std::vector<Verdict> verdicts;
  /// Missing, stale or changed runs and data. The claims that rest on them are not reproduced.
  std::vector<std::string> faults;
  /// A small setup is not the paper's problem, so only its faults count.
  bool small = false;

  [[nodiscard]] std::vector<std::string> failures() const;
  [[nodiscard]] static Row header() {
    return {"claim", "published", "measured", "verdict", "seeds"};
  }
  [[nodiscard]] std::vector<Row> rows() const;
  [[nodiscard]] std::string csv() const;
  /// Counts the verdicts, in a sentence or two.
  [[nodiscard]] std::string tally() const;
};

/// Checks these runs, and judges the claims that rest on them alone.
Validation validate(Workspace& workspace, const std::vector<Run>& runs);

/// The setup whose data lie in a results folder.
Setup saved_setup(const Path& root);

}  // namespace suptomo
