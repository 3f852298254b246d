#pragma once

#include "runs/suite/suite_method.hpp"

namespace suptomo {

/// One run of an experiment. Its folder is that of an ordinary run, with the truth in phantom.npy
/// and what was measured in measures.json.
class SuiteRun {
 public:
  /// Without an ε, the method stops by its own rule. `label` names the run in messages.
  SuiteRun(SuiteScan& scan, const SuiteMethod& method, std::uint64_t seed,
           std::optional<double> epsilon, bool is_epsilon_found, Path out, std::string label);

  /// Gives its folder within that of the experiment.
  [[nodiscard]] const Path& folder() const { return folder_; }
  [[nodiscard]] std::optional<std::string> why_unfinished() const;
  /// A method that refuses the scan, or diverges, gets the status "failed", and a "failure".
  void perform(Watcher& watcher) const;
  /// Reads measures.json.
  [[nodiscard]] Json measures() const;

 private:
  [[nodiscard]] Json run_and_measure(const std::string& truth_file, FileSet& files,
                                     Watcher& watcher) const;

  SuiteScan& scan_;
  const SuiteMethod& method_;
  std::uint64_t seed_;
  std::optional<double> epsilon_;
  Path out_;
  std::string label_;
  Path folder_;
  std::string identity_;
};

}  // namespace suptomo
