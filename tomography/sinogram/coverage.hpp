#pragma once

#include <algorithm>
#include <cmath>
#include <suptomo/geometry.hpp>
#include <utility>

namespace suptomo {

/// A wider gap between the views' directions, in degrees, leaves edges unseen. It has room for
/// rounded angles.
inline constexpr double widest_harmless_gap = 30.1;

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
    widest_gap_ = wedge;
    arc_ = period - (wedge - *widest);
    arc_start_ = sorted[(widest - gaps.begin() + 1) % count].first - *widest / 2;
    for (std::size_t at = 0; at < count; ++at) {
      shares_[sorted[at].second] =
          to_radians({(gaps[at] + gaps[(at + count - 1) % count]) / 2}).value;
    }
  }

  /// Says whether no wedge is missing.
  [[nodiscard]] bool is_complete() const { return arc_ >= period_; }
  /// These two give the widest gap between views, and the middle of the rest, in degrees.
  [[nodiscard]] double widest_gap() const { return widest_gap_; }
  [[nodiscard]] double middle() const { return arc_start_ + arc_ / 2; }
  /// Gives how far an angle lies beyond the start of the covered arc, in degrees.
  [[nodiscard]] double along(double angle) const { return wrap(angle - arc_start_); }

  /// Gives the angle that a view stands for, in radians.
  [[nodiscard]] double share(int view) const { return shares_[view]; }

  /// Gives 1 within the covered arc, and falls smoothly to 0 at its ends.
  [[nodiscard]] double density(double angle) const {
    constexpr double taper = 20;
    const double inside = std::clamp(std::min(along(angle), arc_ - along(angle)) / taper, 0.0, 1.0);
    return is_complete() || inside == 1 ? 1 : std::pow(std::sin(inside * std::numbers::pi / 2), 2);
  }

 private:
  [[nodiscard]] double wrap(double angle) const {
    return angle - period_ * std::floor(angle / period_);
  }

  double period_;
  double arc_start_ = 0;
  double arc_ = 0;
  double widest_gap_ = 0;
  std::vector<double> shares_;
};

/// The directions that a scan lacks.
struct MissingWedge {
  /// Its width, in degrees.
  double width = 0;
  /// The angle of the view in the middle of the others.
  Degrees middle_view{};
};

/// Gives the wedge, if the views leave a gap of over 30° in half a turn that is far wider than
/// their other gaps.
inline std::optional<MissingWedge> missing_wedge(const std::vector<Degrees>& angles) {
  const Coverage half_turn(angles, 180);
  if (half_turn.is_complete() || half_turn.widest_gap() <= widest_harmless_gap) {
    return std::nullopt;
  }
  return MissingWedge{half_turn.widest_gap(), {half_turn.middle()}};
}

/// Says whether the views span a right angle or less. The object's own edges then stay on the same
/// detectors, as those of a faulty detector do.
inline bool is_narrow_arc(const std::vector<Degrees>& angles) {
  return missing_wedge(angles).value_or(MissingWedge{}).width >= 89;
}

}  // namespace suptomo
