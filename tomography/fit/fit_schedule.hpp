#pragma once

// The steps and weights of a corrected fit, for slices and volumes alike. corrected_fit.cpp has the
// formulas.

#include <suptomo/algorithms.hpp>

namespace suptomo {

/// In so many first passes the residual is the object itself, and says nothing of the flaws.
inline constexpr int blind_passes = 4;
/// At the end the step falls to this fraction, so that the iterates stop circling round the
/// minimum.
inline constexpr double last_step = 0.1;
/// ε is this many times the residual before those passes. Long steps favor the data that came last,
/// so the residual rises a little as they shrink.
inline constexpr double epsilon_margin = 1.1;
/// If ε is not met by then, μ falls by this factor in each further pass.
inline constexpr double overtime_fall = 0.96;

/// Gives the fraction m of the last pass's change that is added again. It grows from 0.
inline float fit_inertia(double passes) {
  constexpr double momentum = 0.89;
  constexpr double ramp = 5;
  return static_cast<float>(momentum * std::min(1.0, passes / ramp));
}

/// Gives a typical ray's relaxation, with which a pass does as much for fine detail whether the
/// views are many or few. The two limits keep it moving and stable.
inline double typical_relaxation(const Grid& grid, int views) {
  constexpr double per_pixel_and_view = 0.05;
  return std::clamp(per_pixel_and_view * grid.size / views, 0.02, 0.5);
}

/// Rays through metal have so little weight that the metal would take hundreds of passes to appear.
/// So all rays begin with a high weight, and this floor falls in each pass.
inline float weight_floor(double first, double passes) {
  constexpr double decay = 0.9;
  constexpr double last_pass = 50;
  return static_cast<float>(passes < last_pass ? first * std::pow(decay, passes) : 0);
}

/// Gives a μ that leaves little but the object's outline. Its proximal step has the weight of a
/// tenth of a typical pixel. But it is far above the noise's pull, which matters for a faint
/// object.
inline double largest_weight(double typical_pixel, double step, double gradient_noise) {
  return std::max(0.1 * typical_pixel / step, 16 * gradient_noise);
}

inline std::vector<int> pass_order(const LinearOperator& projector, ViewOrder order) {
  if (order == ViewOrder::sequential) {
    return projector.all_views();
  }
  const std::vector<int> ranked = projector.views_by_direction();
  std::vector<int> views = efficient_order(projector.views());
  std::ranges::transform(views, views.begin(), [&](int rank) { return ranked[rank]; });
  return views;
}

}  // namespace suptomo
