#pragma once

#include <deque>

#include "experiments/figures/figures.hpp"
#include "experiments/studies/studies.hpp"

namespace suptomo {

/// "all", "studies", the figures, the panels and runs, and the single studies.
std::vector<std::string> experiment_names();

/// The named experiments on some seeds: independent jobs, and then one step that gathers them.
class Campaign {
 public:
  /// Without seeds: seed 1, or 1 to 5 for the spread.
  Campaign(const std::vector<std::string>& names, const std::vector<std::uint64_t>& seeds,
           const Path& root, bool small);

  [[nodiscard]] const std::vector<Job>& jobs() const { return jobs_; }

  struct Gathered {
    std::vector<Row> table;
    /// Claims that fail validation.
    std::vector<std::string> failures;
  };
  /// Writes the data, pictures and pages, once all jobs are finished.
  Gathered gather(Watcher& watcher);

 private:
  void select(const std::string& name);
  void add_run(const Run& run);
  void write_panels(Workspace& workspace);

  Path root_;
  bool whole_report_ = false;
  bool phantom_panel_ = false;
  std::vector<Run> runs_;
  std::vector<Study> studies_;
  std::deque<Workspace> workspaces_;
  StudyPlaces study_places_;
  std::vector<Job> jobs_;
};

}  // namespace suptomo
