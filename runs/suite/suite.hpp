#pragma once

#include <deque>

#include "runs/suite/results.hpp"
#include "runs/suite/suite_run.hpp"

namespace suptomo {

/// An experiment as independent jobs, and one step that gathers them. A run is kept while its
/// settings, its input files and the code are unchanged.
class Suite {
 public:
  /// Names of files count from `folder`. Throws InputError, with a line, for all that can be known
  /// to be wrong before anything runs. `functions` may be null, and must else outlive this.
  Suite(ExperimentFile file, const Path& folder, Path out, Watcher& watcher,
        OwnFunctions* functions = nullptr);
  Suite(const Suite&) = delete;
  Suite& operator=(const Suite&) = delete;

  [[nodiscard]] const std::vector<Job>& jobs() const { return jobs_; }
  /// Reads what the runs have measured, once all jobs are finished.
  ExperimentResults results();

 private:
  /// A scan and a seed, on which the methods are set against each other.
  struct Round {
    std::size_t scan;
    std::uint64_t seed;
  };

  [[nodiscard]] std::string label_of(Round round, const Variant* method) const;
  SuiteRun run_of(Round round, std::size_t method, std::optional<double> epsilon);
  /// Gives the file's ε, or the one that the round's finished runs by their own rules have found.
  std::optional<double> common_epsilon(Round round);
  void add_job(Round round, const std::vector<std::size_t>& methods);
  [[nodiscard]] std::vector<std::string> notes() const;

  ExperimentFile file_;
  Path out_;
  std::deque<SuiteScan> scans_;
  std::vector<SuiteMethod> methods_;
  std::vector<Job> jobs_;
};

}  // namespace suptomo
