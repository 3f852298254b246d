#pragma once

#include <algorithm>
#include <cmath>
#include <suptomo/geometry.hpp>
#include <utility>

namespace suptomo {

/// How views cover a circle of `period` degrees. One gap far wider than the others is a missing
/// wedge.
class Coverage {
 public:
  Coverage(const std::vector<Degrees>& angles, double period)
      : period_(period), shares_(angles.size()) {
    std::vector<std::pair<double, std::size_t>> sorted;
    for (std::size_t view = 0; view < angles.size(); ++view) {
      sorted.emplace_back(wrap(angles[view].value), view);
    }
    std::sort(sorted.begin(), sorted.end());
    const std::size_t count = sorted.size();
    std::vector<double> gaps(count);
    for (std::size_t at = 0; at < count; ++at) {
      gaps[at] =
          (at + 1 < count ? sorted[at + 1].first : sorted[0].first + period) - sorted[at].first;
    }
    const auto widest = std::max_element(gaps.begin(), gaps.end());
    const double wedge = std::exchange(*widest, 0);
    const double next_widest = *std::max_element(gaps.begin(), gaps.end());
    *widest = next_widest > 0 && wedge > 3 * next_widest ? next_widest : wedge;
    arc_ = period - (wedge - *widest);
    arc_start_ = sorted[(widest - gaps.begin() + 1) % count].first - *widest / 2;
    for (std::size_t at = 0; at < count; ++at) {
      shares_[sorted[at].second] =
          to_radians({(gaps[at] + gaps[(at + count - 1) % count]) / 2}).value;
    }
  }

  /// Says whether no wedge is missing.
  [[nodiscard]] bool is_complete() const { return arc_ >= period_; }
  /// Gives how far an angle lies beyond the start of the covered arc, in degrees.
  [[nodiscard]] double along(double angle) const { return wrap(angle - arc_start_); }

  /// Gives the angle that a view stands for, in radians.
  [[nodiscard]] double share(int view) const { return shares_[view]; }

  /// Gives 1 within the covered arc, and falls smoothly to 0 at its ends.
  [[nodiscard]] double density(double angle) const {
    constexpr double taper = 20;
    const double inside = std::clamp(std::min(along(angle), arc_ - along(angle)) / taper, 0.0, 1.0);
    return is_complete() ? 1 : std::pow(std::sin(inside * std::numbers::pi / 2), 2);
  }

 private:
  [[nodiscard]] double wrap(double angle) const {
    return angle - period_ * std::floor(angle / period_);
  }

  double period_;
  double arc_start_ = 0;
  double arc_ = 0;
  std::vector<double> shares_;
};

}  // namespace suptomo
