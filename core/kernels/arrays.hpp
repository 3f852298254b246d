#pragma once

// Loops over arrays that every iteration runs, compiled for each instruction set.

#include <suptomo/types.hpp>

namespace suptomo {

struct ArrayKernels {
  /// Sums in double precision, in an order that is the same on every instruction set.
  double (*dot)(const float* left, const float* right, Index count);
  /// to = factor × from
  void (*scale)(const float* from, float factor, float* to, Index count);
  /// to = base + factor × from
  void (*add_scaled)(const float* base, float factor, const float* from, float* to, Index count);
  void (*clamp)(float* values, float lower, float upper, Index count);
};

/// For instruction_set().
ArrayKernels array_kernels();

}  // namespace suptomo
