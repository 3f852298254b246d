// The proximity functions for A x ≈ b:
//
//     Res(x) = ‖b − A x‖
//     KL(x)  = Σ b_i ln(b_i / ⟨a_i, x⟩) + ⟨a_i, x⟩ − b_i
//
// Res is that of Herman, Garduño, Davidi and Censor (2012). KL is what EM minimizes.

#include <suptomo/algorithms.hpp>

#include "core/vector_math.hpp"
#include "solvers/algorithms/system.hpp"

namespace suptomo {

Residual::Residual(const LinearOperator& system, Vector data)
    : system_(system), data_(std::move(data)) {
  check_data(system, data_);
}

double Residual::value(const Vector& x) {
  project(system_, x, residual_);
  residual_ = data_ - residual_;
  bound_is_ready_ = false;
  return norm(residual_);
}

double Residual::lower_bound(const Vector& x) {
  if (!bound_is_ready_) {
    const double length = norm(residual_);
    if (length == 0) {
      return 0;
    }
    Vector& unit = residual_ /= static_cast<float>(length);
    system_.back_views(system_.all_views(), unit, back_projected_);
    // The bound is lowered by what single precision could get wrong.
    constexpr double rounding = 3e-6;
    bound_offset_ = dot(unit, data_) - rounding * (norm(data_) + length);
    bound_is_ready_ = true;
  }
  // For any unit vector u, ‖b − A x‖ ≥ ⟨u, b⟩ − ⟨Aᵀ u, x⟩.
  return bound_offset_ - dot(back_projected_, x);
}

KullbackLeibler::KullbackLeibler(const LinearOperator& system, const Vector& data)
    : KullbackLeibler(system, data, {}) {}

KullbackLeibler::KullbackLeibler(const LinearOperator& system, const Vector& data,
                                 EmissionModel model)
    : system_(system),
      data_(data.cwiseMax(0)),
      model_(std::move(model)),
      row_sums_(system.forward(Vector::Ones(system.columns()))) {
  check_data(system, data);
  require_nonnegative_weights(system, "the Kullback-Leibler distance");
  model_.validate(system.rows());
  if (model_.factors.size() > 0) {
    row_sums_.array() *= model_.factors.array();
  }
}

double KullbackLeibler::value(const Vector& x) {
  project(system_, x, projection_);
  model_.expect(projection_);
  double sum = 0;
  for (Index row = 0; row < data_.size(); ++row) {
    const double measured = data_[row];
    const double expected = std::max(projection_[row], 0.0F);
    if (row_sums_[row] > 0) {
      sum += (measured > 0 ? measured * std::log(measured / expected) : 0) + expected - measured;
    }
  }
  return sum;
}

}  // namespace suptomo
