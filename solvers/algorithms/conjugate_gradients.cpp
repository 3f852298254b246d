// Conjugate gradients for min ‖b − A x‖, in a form that stands perturbation. Each iteration is
//
//     r = b − A x,  g = Aᵀ r
//     p = g − (⟨A g, A p⟩ / ‖A p‖²) p
//     x += λ (⟨r, A p⟩ / ‖A p‖²) p
//
// The usual recurrences for r and the step assume that nothing else has moved x, so they are not
// used.
//
// Source: Hestenes and Stiefel (1952). Zibetti, Lin and Herman (2018) superiorize such a form.

#include <suptomo/algorithms.hpp>

#include "core/vector_math.hpp"
#include "solvers/algorithms/system.hpp"

namespace suptomo {

ConjugateGradients::ConjugateGradients(const LinearOperator& system, Vector data, double relaxation)
    : LinearAlgorithm(system, std::move(data), {.relaxation = relaxation, .lower = -INFINITY}),
      direction_(Vector::Zero(system.columns())),
      projected_direction_(Vector::Zero(system.rows())) {}

Vector ConjugateGradients::start() const {
  direction_.setZero();
  projected_direction_.setZero();
  return LinearAlgorithm::start();
}

void ConjugateGradients::update(Vector& x, std::span<const int> views) {
  block_residual(system(), views, data(), x, residual_);
  system().back_views(system().all_views(), residual_, descent_);
  project(system(), descent_, projected_descent_);

  // The new direction is conjugate to the last direction, wherever x has moved.
  const double last_curvature = dot(projected_direction_, projected_direction_);
  const auto overlap = static_cast<float>(
      last_curvature > 0 ? dot(projected_descent_, projected_direction_) / last_curvature : 0);
  direction_ = descent_ - overlap * direction_;
  project(system(), direction_, projected_direction_);

  const double curvature = dot(projected_direction_, projected_direction_);
  if (curvature > 1e-10 * dot(projected_descent_, projected_descent_)) {
    x += static_cast<float>(relaxation() * dot(residual_, projected_direction_) / curvature) *
         direction_;
  } else {  // All that is left of the direction is rounding.
    direction_.setZero();
    projected_direction_.setZero();
  }
}

void ConjugateGradients::keep_state(const Archive& archive) {
  archive.keep("cg.direction", direction_);
  archive.keep("cg.projected_direction", projected_direction_);
}

}  // namespace suptomo
