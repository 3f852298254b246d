#pragma once

// The products of one sparse row with a dense vector, compiled for each instruction set.

#include <cstdint>
#include <suptomo/types.hpp>

#include "core/kernels/instruction_set.hpp"

namespace suptomo {

/// A row of `count` groups. Group k has the weights of the consecutive columns from columns[k] on.
struct SparseRow {
  const std::int32_t* columns;
  const float* weights;
  Index count;
};

struct SparseRowKernels {
  /// Computes ⟨row, x⟩.
  float (*dot)(const SparseRow& row, const float* x);
  /// Adds factor × row to x.
  void (*add)(const SparseRow& row, float factor, float* x);
};

/// A group of this many columns is read with one plain load, which is faster than a gather.
inline constexpr int wide_group = 4;

/// Gives the kernels for groups of 1 or of wide_group columns.
SparseRowKernels sparse_row_kernels(int group, InstructionSet set = chosen_set());

}  // namespace suptomo
