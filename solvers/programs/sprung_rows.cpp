#include "solvers/programs/sprung_rows.hpp"

namespace suptomo {

/// The derivative is piecewise linear and rises. Newton's steps find its zero, within a bracket.
double SprungRows::best_step(double cost_slope, const Eigen::ArrayXd& change,
                             double longest) const {
  constexpr int most_trials = 60;
  constexpr double close_enough = 1e-3;
  const Eigen::ArrayXd curvatures = stiffness * change.square();
  const auto slope_and_curvature = [&](double step) {
    const Eigen::ArrayXd now = pulls(products + step * change);
    // This is 1 for a spring that is stretched and has not given way, and else 0. Unlike a
    // comparison, it is vectorized.
    const auto is_elastic = (1e300 * now.abs().min(strongest - now.abs())).min(1);
    return std::pair(cost_slope - (now * change).sum(), (is_elastic * curvatures).sum());
  };
  auto [slope, curvature] = slope_and_curvature(0);
  const double first_slope = slope;
  double step = 0;
  double too_short = 0;
  double too_long = INFINITY;
  for (int trial = 0; trial < most_trials && first_slope < 0; ++trial) {
    step = std::min(curvature > 0 ? step - slope / curvature : INFINITY, longest);
    step = step > too_short && step < too_long ? step : (too_short + too_long) / 2;
    std::tie(slope, curvature) = slope_and_curvature(step);
    if (std::abs(slope) <= -close_enough * first_slope || (slope < 0 && step == longest)) {
      return step;
    }
    (slope < 0 ? too_short : too_long) = step;
  }
  return too_short;
}

}  // namespace suptomo
