#pragma once

#include <algorithm>
#include <cmath>

namespace suptomo {

/// Notices a proximity that runs away. A steering may raise it by any amount for a while, so only a
/// long and steady rise counts, to far above all that came before.
class DivergenceWatch {
 public:
  /// A proximity up to `epsilon` is never a reason for alarm.
  explicit DivergenceWatch(double epsilon) : peak_(epsilon), peak_before_rise_(epsilon) {}

  /// Takes the next proximity that was measured.
  bool diverges(double proximity) {
    constexpr int steady_rises = 10;
    constexpr double far_above = 100;
    if (!std::isfinite(proximity)) {
      return false;  // The Kullback–Leibler distance of a sound iterate can be infinite.
    }
    peak_ = std::max(peak_, proximity);
    rises_ = proximity > last_ ? rises_ + 1 : 0;
    last_ = proximity;
    // The first rise may be a steering's first push, whose size says nothing.
    peak_before_rise_ = rises_ <= 1 ? peak_ : peak_before_rise_;
    return rises_ >= steady_rises && proximity > far_above * peak_before_rise_;
  }

 private:
  double peak_;
  double peak_before_rise_;
  double last_ = INFINITY;
  int rises_ = 0;
};

}  // namespace suptomo
