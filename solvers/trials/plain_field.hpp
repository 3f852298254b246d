#pragma once

// The plain twins of FieldKernels.

#include "solvers/criteria/field_kernels.hpp"

namespace suptomo {

/// Calls visit(index) for each pixel that has both neighbors.
template <class Visit>
void for_inner_pixels(Shape shape, const Visit& visit) {
  for (Index at = 0; at + shape.columns < shape.size(); ++at) {
    if (at % shape.columns + 1 < shape.columns) {
      visit(at);
    }
  }
}

inline void plain_dual_step(const Vector& x, const DualStep& dual, Field& field) {
  for_inner_pixels(field.shape, [&](Index at) {
    const Eigen::Array2d differences(x[at] - x[at + 1], x[at] - x[at + field.shape.columns]);
    Eigen::Array2d p =
        dual.shrink * (Eigen::Array2d(field.across[at], field.down[at]) + dual.step * differences);
    p /= dual.square ? p.abs().max(1.0).eval()
                     : Eigen::Array2d::Constant(std::max(1.0, p.matrix().norm())).eval();
    field.across[at] = static_cast<float>(p[0]);
    field.down[at] = static_cast<float>(p[1]);
  });
}

/// Computes Dᵀ p.
inline Vector plain_adjoint(const Field& field) {
  Vector result = Vector::Zero(field.shape.size());
  for_inner_pixels(field.shape, [&](Index at) {
    result[at] += field.across[at] + field.down[at];
    result[at + 1] -= field.across[at];
    result[at + field.shape.columns] -= field.down[at];
  });
  return result;
}

}  // namespace suptomo
