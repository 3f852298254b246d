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
  /// Nothing, once it is finished.
  std::function<std::optional<std::string>()> why_unfinished;
  std::function<void(Watcher&)> perform;
};

/// Share `index`, from 0, of `count`.
struct Shard {
  int index = 0;
  int count = 1;
};

/// Performs the shard's unfinished jobs, several at once if there are many cores.
void perform_jobs(const std::vector<Job>& jobs, Shard shard, Watcher& watcher);

/// One line for each unfinished job.
std::vector<std::string> unfinished(const std::vector<Job>& jobs);

}  // namespace suptomo
