#pragma once

#include "solvers/criteria/field_kernels.hpp"

namespace suptomo {

/// Repeats `steps` times: smoothed = x + factor × Dᵀ p, then a DualStep of p at that image. At the
/// end, `smoothed` is made once more. It must have the size of x.
void descend_dual(const Vector& x, float factor, const DualStep& dual, int steps, Field& field,
                  Vector& smoothed);

}  // namespace suptomo
