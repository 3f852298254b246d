#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "runs/watcher.hpp"

namespace suptomo {

/// Independent work that writes files of its own.
struct Job {
  std::string name;
  /// Says why the work is not done yet, or gives nothing once it is.
  std::function<std::optional<std::string>()> why_unfinished;
  std::function<void(Watcher&)> perform;
};

/// One of `count` shares of the jobs. `index` counts from 0.
struct Shard {
  int index = 0;
  int count = 1;
};

/// Performs the shard's unfinished jobs, several at once if there are many cores.
void perform_jobs(const std::vector<Job>& jobs, Shard shard, Watcher& watcher);

/// Gives one line of explanation for each unfinished job.
std::vector<std::string> unfinished(const std::vector<Job>& jobs);

}  // namespace suptomo
