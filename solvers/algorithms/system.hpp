#pragma once

// Facts about a system A x ≈ b.

#include <functional>
#include <suptomo/operators.hpp>

namespace suptomo {

/// Throws unless the data fit the operator and are finite.
void check_data(const LinearOperator& system, const Vector& data);

/// Throws, naming `who`, if the operator has a negative weight.
void require_nonnegative_weights(const LinearOperator& system, std::string_view who);

/// 1 / value, and 0 for a value of 0.
Vector reciprocals(const Vector& values);

/// Of Aᵀ F A, where `filter` applies F in place; a little too large rather than too small.
double largest_eigenvalue(const LinearOperator& system,
                          const std::function<void(Vector&)>& filter = {});

}  // namespace suptomo
