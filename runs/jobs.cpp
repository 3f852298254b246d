#include "runs/jobs.hpp"

#include <atomic>
#include <future>
#include <set>
#include <suptomo/machine.hpp>

#include "runs/input/parse_flag.hpp"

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

Shard parse_shard(const std::string& text) {
  const std::vector<std::string_view> parts = split(text, '/');
  const int index = parse_flag<int>("--shard", parts.front());
  const int count = parse_flag<int>("--shard", parts.back());
  require(parts.size() == 2 && count > 0 && index <= count,
          "--shard is {}: give I/N, with I from 0 to N - 1 or from 1 to N", excerpt(text));
  return {index % count, count};
}

std::vector<std::uint64_t> parse_seeds(const std::string& text) {
  constexpr std::uint64_t most_seeds = 10'000;
  std::set<std::uint64_t> seeds;
  for (const std::string_view part : split(text, ',')) {
    const std::vector<std::string_view> ends = split(part, '-');
    const auto first = parse_flag<std::uint64_t>("--seeds", ends.front());
    const auto last = parse_flag<std::uint64_t>("--seeds", ends.back());
    require(ends.size() <= 2 && first <= last && last - first < most_seeds,
            "--seeds is {}: give seeds and rising ranges of at most {}, as in 1-5,9", excerpt(text),
            most_seeds);
    for (std::uint64_t seed = first; seed <= last; ++seed) {
      seeds.insert(seed);
    }
  }
  return {seeds.begin(), seeds.end()};
}

int threads_for_slice(Index pixels, Index rays, bool is_direct) {
  constexpr Index pixels_per_thread = Index{512} * 512;
  // The rays count too, so that the memory for each thread stays small.
  const Index size = is_direct ? 1 : std::max(pixels, rays / 4);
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
