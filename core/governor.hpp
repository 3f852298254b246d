#pragma once

#include <chrono>

namespace suptomo {

/// Chooses the size of a team of threads on a machine that other programs use too.
///
/// Our threads wait for each other every few microseconds, so one that loses its core stalls them
/// all for a whole time slice. The governor watches how often the process is preempted. If that
/// stays high, it withholds some threads, and after a pause it tries the full team again.
class Governor {
 public:
  /// Gives the number of threads to use now, from 1 to `wanted`.
  int team_size(int wanted);

 private:
  using Seconds = std::chrono::duration<double>;

  /// Preemptions are counted over periods of this length.
  static constexpr Seconds window{0.04};
  /// The pause before threads are given back doubles each time that this proves too early.
  static constexpr Seconds shortest_pause{0.08};
  static constexpr Seconds longest_pause{2.0};
  /// A higher rate than this, times the root of the team's size, means that the cores are shared.
  static constexpr double preemptions_per_second_and_thread = 75;

  static long preemptions();
  void review(Seconds elapsed, int wanted);

  std::chrono::steady_clock::time_point window_start_ = std::chrono::steady_clock::now();
  long preemptions_ = preemptions();
  bool contended_ = false;
  int withheld_ = 0;
  Seconds calm_for_{};
  Seconds pause_ = shortest_pause;
};

}  // namespace suptomo
