#pragma once

// Loops over arrays that every iteration runs, compiled for each instruction set.

#include <suptomo/types.hpp>

#include "core/kernels/instruction_set.hpp"

namespace suptomo {

struct ArrayKernels {
  /// Computes an inner product in double precision, in the same order on every instruction set.
  double (*dot)(const float* left, const float* right, Index count);
  /// Computes ‖left − right‖², with its sum taken like that of `dot`.
  double (*squared_distance)(const float* left, const float* right, Index count);
  /// Sets to = factor × from.
  void (*scale)(const float* from, float factor, float* to, Index count);
  /// Sets to = base + factor × from.
  void (*add_scaled)(const float* base, float factor, const float* from, float* to, Index count);
  /// Sets to = share × before + (1 − 2 share) × middle + share × after.
  void (*blend)(const float* before, const float* middle, const float* after, float share,
                float* to, Index count);
  /// Moves each value into [lower, upper].
  void (*clamp)(float* values, float lower, float upper, Index count);
};

ArrayKernels array_kernels(InstructionSet set = chosen_set());

}  // namespace suptomo
