#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "runs/watcher.hpp"

namespace suptomo {

/// A job of which nothing is known gets this many threads, if others wait for the rest.
inline constexpr int usual_job_threads = 4;

/// Independent work that writes files of its own.
struct Job {
  std::string name;
  /// Says why the work is not done yet, or gives nothing once it is.
  std::function<std::optional<std::string>()> why_unfinished;
  std::function<void(Watcher&)> perform;
  /// The fewest threads that it should get while other jobs run beside it.
  int threads = usual_job_threads;
};

/// Gives Job::threads for a run on a slice. Runs with a core each never wait for one another, which
/// is fastest while an image fits into the cache that a core has to itself. A direct method
/// passes through its image only once, so a core each is always fastest for it.
int threads_for_slice(Index pixels, Index rays, bool is_direct = false);

/// One of `count` shares of the jobs. `index` counts from 0.
struct Shard {
  int index = 0;
  int count = 1;
};

/// Reads "I/N". Counting from 0 and from 1 both cover all shares, because share N is share 0.
Shard parse_shard(const std::string& text);
/// Reads a list of seeds, such as "1-5" or "1,3,7-9".
std::vector<std::uint64_t> parse_seeds(const std::string& text);

/// Performs the shard's unfinished jobs, several at once if the cores allow it.
void perform_jobs(const std::vector<Job>& jobs, Shard shard, Watcher& watcher);

/// Gives one line of explanation for each unfinished job.
std::vector<std::string> unfinished(const std::vector<Job>& jobs);

}  // namespace suptomo
