#pragma once

// Submitting a command's independent jobs as a Slurm job array.

#include <functional>
#include <optional>

#include "runs/watcher.hpp"

namespace suptomo {

/// The array has one task for each job, but by default no more than this.
inline constexpr int default_tasks = 100;

struct SlurmRequest {
  std::optional<int> tasks{};
  std::vector<std::string> sbatch_options{};
  /// Whether the submitting script is only printed.
  bool only_prints = false;
};

/// Submits an array that runs `command`, a line for the shell, with --shard, and then a job that
/// runs it with --gather. Their logs go under `out`. `print` gets the script, or the jobs' numbers.
void submit_jobs(const SlurmRequest& request, const std::string& command, std::size_t jobs,
                 const Path& out, Watcher& watcher,
                 const std::function<void(std::string_view)>& print);

}  // namespace suptomo
