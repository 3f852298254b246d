#pragma once

#include <limits>
#include <suptomo/superiorize.hpp>

namespace suptomo {

/// Notices when the proximity has stopped falling.
class StallWatch final : public Stateful {
 public:
  /// A run has stalled if its proximity has not fallen by a hundredth for `patience` units of time,
  /// nor in the last third of the run.
  explicit StallWatch(double patience) : patience_(patience) {}

  bool stalled(double time, double proximity) {
    if (proximity < 0.99 * best_) {
      best_ = proximity;
      best_time_ = time;
    }
    return time - best_time_ > std::max(patience_, time / 3);
  }

  void keep_state(const Archive& archive) override {
    archive.keep("stall.best", best_);
    archive.keep("stall.time", best_time_);
  }

 private:
  double patience_;
  double best_ = std::numeric_limits<double>::max();
  double best_time_ = 0;
};

}  // namespace suptomo
