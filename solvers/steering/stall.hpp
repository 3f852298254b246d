#pragma once

#include <limits>
#include <suptomo/superiorize.hpp>

namespace suptomo {

/// Notices when the proximity has stopped falling.
class StallWatch final : public Stateful {
 public:
  /// A run has stalled if its proximity has not fallen by the fraction `least_fall` for `patience`
  /// units of time, nor in the last third of the run.
  explicit StallWatch(double patience, double least_fall = 0.01)
      : patience_(patience), least_fall_(least_fall) {}

  /// Suits a proximity that is to reach nearly 0, with the time counted in passes.
  static StallWatch for_feasibility() { return StallWatch(400, 0.1); }

  bool stalled(double time, double proximity) {
    if (proximity < (1 - least_fall_) * best_) {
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
  double least_fall_;
  double best_ = std::numeric_limits<double>::max();
  double best_time_ = 0;
};

/// A blank first iterate that fits the data cannot be bettered. Any other is steered first.
inline Steering::Verdict verdict_on_start(const Vector& x) {
  return x.isConstant(x[0], 0) ? Steering::Verdict::may_stop : Steering::Verdict::unfinished;
}

}  // namespace suptomo
