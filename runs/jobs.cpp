#include "runs/jobs.hpp"

#include <atomic>
#include <future>
#include <suptomo/machine.hpp>

namespace suptomo {
namespace {

/// One run of the paper's size keeps this many cores busy.
constexpr int threads_per_job = 4;

}  // namespace

void perform_jobs(const std::vector<Job>& jobs, Shard shard, Watcher& watcher) {
  const StopRequest stop = [&] { return watcher.stop_requested(); };
  const InterruptionScope while_looking(&stop);
  std::vector<const Job*> open;
  for (std::size_t index = shard.index; index < jobs.size(); index += shard.count) {
    check_interruption();
    if (jobs[index].why_unfinished()) {
      open.push_back(&jobs[index]);
    }
  }
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    const InterruptionScope on_this_thread(&stop);
    try {
      for (std::size_t index = next++; index < open.size(); index = next++) {
        check_interruption();
        open[index]->perform(watcher);
      }
    } catch (...) {
      next = open.size();
      throw;
    }
  };
  const int total = threads();
  const int teams = std::min(total / threads_per_job, static_cast<int>(open.size()));
  if (teams < 2) {
    work();
  }
  std::vector<std::future<void>> running;
  for (int team = 0; teams >= 2 && team < teams; ++team) {
    running.push_back(std::async(std::launch::async, [&] {
      set_threads(total / teams);
      work();
    }));
  }
  for (std::future<void>& team : running) {
    // A watcher may need this thread to notice a request for a stop.
    while (team.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
      std::ignore = watcher.stop_requested();
    }
    team.get();
  }
}

std::vector<std::string> unfinished(const std::vector<Job>& jobs) {
  std::vector<std::string> lines;
  for (const Job& job : jobs) {
    check_interruption();
    if (const std::optional<std::string> reason = job.why_unfinished()) {
      lines.push_back(job.name + " " + *reason);
    }
  }
  return lines;
}

}  // namespace suptomo
