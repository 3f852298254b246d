#include "runs/jobs.hpp"

#include <atomic>
#include <future>
#include <suptomo/machine.hpp>

namespace suptomo {
namespace {

/// Passes everything on. Between iterations it also gives a team the threads of those that have run
/// out of jobs. Only its own team may call it.
class TeamWatcher final : public Watcher {
 public:
  TeamWatcher(Watcher& watcher, int total_threads, const std::atomic<int>& teams)
      : watcher_(watcher), total_threads_(total_threads), teams_(teams) {
    take_share();
  }

  void note(std::string_view message) override { watcher_.note(message); }
  void warn(std::string_view message) override { watcher_.warn(message); }
  void show(const Preparation& preparation) override {
    take_share();
    watcher_.show(preparation);
  }
  void show(const Progress& progress) override {
    take_share();
    watcher_.show(progress);
  }
  [[nodiscard]] bool stop_requested() const override { return watcher_.stop_requested(); }

 private:
  void take_share() {
    if (const int share = total_threads_ / teams_; share_.exchange(share) != share) {
      set_threads(share);
    }
  }

  Watcher& watcher_;
  int total_threads_;
  const std::atomic<int>& teams_;
  std::atomic<int> share_ = 0;
};

/// Runs work(watcher) once for each team, each on a thread of its own.
void run_teams(int teams, Watcher& watcher, const std::function<void(Watcher&)>& work) {
  const int total = threads();
  std::atomic<int> busy = teams;
  std::vector<std::future<void>> running(teams);
  for (std::future<void>& team : running) {
    team = std::async(std::launch::async, [&] {
      TeamWatcher own(watcher, total, busy);
      work(own);
      --busy;
    });
  }
  for (std::future<void>& team : running) {
    // A watcher may need this thread to notice a request for a stop.
    while (team.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
      std::ignore = watcher.stop_requested();
    }
  }
  std::ranges::for_each(running, [](std::future<void>& team) { team.get(); });
}

}  // namespace

int threads_for_slice(Index pixels, Index rays) {
  constexpr Index pixels_per_thread = Index{512} * 512;
  // The rays count too, so that the memory for each thread stays small.
  const Index size = std::max(pixels, rays / 4);
  return static_cast<int>(std::min<Index>((size - 1) / pixels_per_thread + 1, usual_job_threads));
}

void perform_jobs(const std::vector<Job>& jobs, Shard shard, Watcher& watcher) {
  const StopRequest stop = [&] { return watcher.stop_requested(); };
  const InterruptionScope while_looking(&stop);
  std::vector<const Job*> open;
  int threads_per_job = 1;
  for (std::size_t index = shard.index; index < jobs.size(); index += shard.count) {
    check_interruption();
    if (jobs[index].why_unfinished()) {
      open.push_back(&jobs[index]);
      threads_per_job = std::max(threads_per_job, jobs[index].threads);
    }
  }
  std::atomic<std::size_t> next = 0;
  const auto work = [&](Watcher& own_watcher) {
    const InterruptionScope on_this_thread(&stop);
    try {
      for (std::size_t index = next++; index < open.size(); index = next++) {
        check_interruption();
        open[index]->perform(own_watcher);
      }
    } catch (...) {
      next = open.size();
      throw;
    }
  };
  const int teams = std::min(threads() / threads_per_job, static_cast<int>(open.size()));
  teams < 2 ? work(watcher) : run_teams(teams, watcher, work);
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
