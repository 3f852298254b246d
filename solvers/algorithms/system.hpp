#pragma once

// Facts about a system A x ≈ b.

#include <functional>
#include <suptomo/operators.hpp>

namespace suptomo {

/// Throws unless the data fit the operator and are finite.
void check_data(const LinearOperator& system, const Vector& data);

/// Throws unless a first iterate is empty, or fits the operator and is finite.
void check_start(const LinearOperator& system, const Vector& start);

/// Throws, naming `who`, if the operator has a negative weight.
void require_nonnegative_weights(const LinearOperator& system, std::string_view who);

/// Sets result = A x. Unlike LinearOperator::forward(), it reuses the result's memory.
void project(const LinearOperator& system, const Vector& x, Vector& result);

/// Sets result = b − A x in the rows of `views`, and 0 in all others.
void block_residual(const LinearOperator& system, std::span<const int> views, const Vector& data,
                    const Vector& x, Vector& result);

/// Gives 1 / value, and 0 for a value of 0, as an Eigen expression that refers to `values`.
template <class Values>
auto reciprocals(const Values& values) {
  return (values.array() > 1e-30F).select(values.cwiseInverse(), 0.0F);
}

/// Estimates the largest eigenvalue of Aᵀ F A by the power method, and errs on the high side.
/// `filter` applies F in place; without it, F is the identity.
double largest_eigenvalue(const LinearOperator& system,
                          const std::function<void(Vector&)>& filter = {});

}  // namespace suptomo
