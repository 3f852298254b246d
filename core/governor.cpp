#include "core/governor.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace suptomo {

int Governor::team_size(int wanted) {
  const auto now = std::chrono::steady_clock::now();
  const Seconds elapsed = now - window_start_;
  if (wanted > 1 && elapsed >= window) {
    review(elapsed, wanted);
    window_start_ = now;
  }
  return std::max(1, wanted - withheld_);
}

long Governor::preemptions() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_nivcsw;
}

void Governor::review(Seconds elapsed, int wanted) {
  const int team = std::max(1, wanted - withheld_);
  const long total = preemptions();
  const double rate = static_cast<double>(total - preemptions_) / elapsed.count();
  preemptions_ = total;
  calm_for_ += elapsed;
  // One busy moment of another program is no reason to give up a core.
  const bool contended = team > 1 && rate > preemptions_per_second_and_thread * std::sqrt(team);
  const bool lasting = std::exchange(contended_, contended) && contended;
  if (lasting) {
    withheld_ = wanted - std::max(1, 2 * team / 3);
    pause_ = std::min(2 * pause_, longest_pause);
    calm_for_ = {};
  } else if (!contended && calm_for_ >= pause_) {
    pause_ = withheld_ == 0 ? shortest_pause : pause_;
    withheld_ = std::max(0, withheld_ - (team + 1) / 2);
    calm_for_ = {};
  }
}

}  // namespace suptomo
