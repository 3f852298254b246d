#pragma once

// Spreading a command's independent jobs over shards, by hand or as a Slurm job array.

#include "cli/command.hpp"
#include "runs/jobs.hpp"
#include "runs/slurm.hpp"

namespace suptomo {

class ClusterFlags {
 public:
  void define(CLI::App& command);
  [[nodiscard]] bool any_given() const { return !shard_.empty() || slurm_ || gather_; }

  /// Gives the share of the jobs that this process does or gathers. One that only submits has none.
  [[nodiscard]] std::optional<Shard> share() const;

  /// Performs or submits the jobs as the flags say. Returns whether they are to be gathered now.
  bool dispatch(const std::vector<Job>& jobs, const Path& out, Console& console) const;

 private:
  const CLI::App* command_ = nullptr;
  std::string shard_;
  bool gather_ = false;
  bool slurm_ = false;
  SlurmRequest slurm_request_;
};

}  // namespace suptomo
