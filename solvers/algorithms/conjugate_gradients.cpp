#include <suptomo/algorithms.hpp>

#include "core/vector_math.hpp"

namespace suptomo {

ConjugateGradients::ConjugateGradients(const LinearOperator& system, Vector data, double relaxation)
    : LinearAlgorithm(system, std::move(data), {.relaxation = relaxation, .lower = -INFINITY}),
      direction_(Vector::Zero(system.columns())),
      projected_direction_(Vector::Zero(system.rows())) {}

void ConjugateGradients::update(Vector& x, std::span<const int> /*views*/) {
  const Vector residual = data() - system().forward(x);
  const Vector descent = system().back(residual);
  const Vector projected = system().forward(descent);

  // p = g − (⟨A g, A p⟩ / ‖A p‖²) p is conjugate to the last direction, wherever x has moved.
  const double last_curvature = dot(projected_direction_, projected_direction_);
  const auto overlap = static_cast<float>(
      last_curvature > 0 ? dot(projected, projected_direction_) / last_curvature : 0);
  direction_ = descent - overlap * direction_;
  projected_direction_ = system().forward(direction_);

  const double curvature = dot(projected_direction_, projected_direction_);
  if (curvature > 1e-10 * dot(projected, projected)) {
    x += static_cast<float>(relaxation() * dot(residual, projected_direction_) / curvature) *
         direction_;
  } else {  // all that is left of the direction is rounding
    direction_.setZero();
    projected_direction_.setZero();
  }
}

void ConjugateGradients::keep_state(const Archive& archive) {
  archive.keep("cg.direction", direction_);
  archive.keep("cg.projected_direction", projected_direction_);
}

}  // namespace suptomo
