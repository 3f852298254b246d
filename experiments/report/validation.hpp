#pragma once

#include "experiments/report/claims.hpp"
#include "experiments/report/page.hpp"

namespace suptomo {

struct Validation {
  struct Verdict {
    std::string claim;
    Finding finding;
    bool known_difference = false;
  };

  std::vector<Verdict> verdicts;
  /// Missing, stale or changed runs and data. The claims that rest on them are not reproduced.
  std::vector<std::string> faults;
  /// A small setup is not the paper's problem, so only its faults count.
  bool small = false;

  [[nodiscard]] std::vector<std::string> failures() const;
  /// Each is a claim, the published and the measured value, and the verdict.
  [[nodiscard]] std::vector<Row> rows() const;
  [[nodiscard]] std::string csv() const;
};

/// Checks these runs, and judges the claims that rest on them alone.
Validation validate(Workspace& workspace, const std::vector<Run>& runs);

/// The setup whose data lie in a results folder.
Setup saved_setup(const Path& root);

}  // namespace suptomo
