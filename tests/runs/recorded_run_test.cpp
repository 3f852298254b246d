#include "runs/recorded_run.hpp"

#include <atomic>
#include <latch>
#include <thread>

#include "runs/jobs.hpp"
#include "runs/page/run_wording.hpp"
#include "tests/support/program.hpp"

namespace suptomo {
namespace {

/// Asks for a stop at a chosen moment, and counts what it is shown.
struct StoppingWatcher final : Watcher {
  void note(std::string_view message) override {
    stop = stop || (stop_after_choice && message.starts_with("chose"));
  }
  void show(const Preparation& preparation) override {
    ++trial_passes;
    stop = stop || preparation.pass == stop_at_trial_pass;
  }
  void show(const Progress& progress) override {
    if (progress.iteration + 1 == stop_after_slow_iteration) {
      std::this_thread::sleep_for(std::chrono::milliseconds(250));
    }
    stop = stop || progress.iteration == stop_after_slow_iteration;
  }
  [[nodiscard]] bool stop_requested() const override { return stop; }

  int stop_at_trial_pass = -1;
  bool stop_after_choice = false;
  int stop_after_slow_iteration = -1;
  int trial_passes = 0;
  std::atomic<bool> stop = false;
};

TEST_CASE("a stop acts in every phase of a run, and loses no chosen epsilon", "[runs]") {
  const Scratch scratch;
  const SmallProblem problem;
  const auto run = [&](const char* folder, Watcher& watcher) {
    return record_run({problem.projector.geometry(), problem.grid, problem.data}, {},
                      {.folder = scratch / folder, .resume = Resume::strictly}, watcher);
  };
  StoppingWatcher first;
  StoppingWatcher second;
  SECTION("while epsilon is chosen") {
    first.stop_at_trial_pass = 2;
    CHECK_THROWS_AS(run("out", first), Interrupted);
    CHECK(first.trial_passes == 3);
    run("out", second);
  }
  SECTION("between that and the first iterate") {
    first.stop_after_choice = true;
    CHECK_THROWS_AS(run("out", first), Interrupted);
    run("out", second);
    CHECK(second.trial_passes == 0);
  }
  SECTION("within a slow iteration, which is given up") {
    first.stop_after_slow_iteration = 6;
    const RunRecord record = run("out", first);
    CHECK(record.status == Status::interrupted);
    CHECK(record.iterations == 6);
    CHECK(record.residual == problem.residual(image_in(scratch / "out")));
    CHECK(run("out", second).epsilon_reason == record.epsilon_reason);
    CHECK(second.trial_passes == 0);
  }
  Watcher silent;
  run("whole", silent);
  CHECK(same_bits(image_in(scratch / "out"), image_in(scratch / "whole")));
}

TEST_CASE("a stop acts while finished jobs are looked over", "[runs]") {
  StoppingWatcher watcher;
  int looks = 0;
  const auto look = [&]() -> std::optional<std::string> {
    watcher.stop = ++looks == 2;
    return std::nullopt;
  };
  CHECK_THROWS_AS(perform_jobs(std::vector(5, Job{"finished", look, {}}), {}, watcher),
                  Interrupted);
  CHECK(looks == 2);
}

TEST_CASE("small jobs run side by side, and the last one gets all threads", "[runs]") {
  const MachineGuard guard;
  set_threads(2);
  std::latch both_have_begun(2);
  std::array<int, 2> first_threads{};
  const auto job = [&](int number) {
    const auto perform = [&, number](Watcher& watcher) {
      first_threads.at(number) = threads();
      both_have_begun.arrive_and_wait();
      while (number == 1 && threads() < 2) {
        watcher.show(Preparation{});
      }
    };
    return Job{"", [] { return "is missing"; }, perform,
               threads_for_slice(head_grid.pixels(), 20'700)};
  };
  Watcher watcher;
  perform_jobs({job(0), job(1)}, {}, watcher);
  CHECK(first_threads == std::array{1, 1});
  CHECK(threads_for_slice(Index{2048} * 2048, 20'700) == usual_job_threads);
}

TEST_CASE("a blank slice does not hide that others of its stack are unfinished", "[runs]") {
  RunRecord record{.status = Status::stalled, .iterations = 1, .warnings = {{"blank", ""}}};
  CHECK_FALSE(shortfall_of_run(record));
  record.slices = {{PartRecord{Status::stalled}}};
  CHECK_THAT(shortfall_of_run(record).value_or(Warning{}).message, Says("1 slices did not finish"));
}

}  // namespace
}  // namespace suptomo
