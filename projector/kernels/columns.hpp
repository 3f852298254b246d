#pragma once

// The vector kernels of a packed volume. They all run along the axis of rotation, between a column
// of voxels and a column of the detector. The one is the other, shifted and magnified.

#include <span>
#include <suptomo/types.hpp>

#include "core/kernels/instruction_set.hpp"

namespace suptomo {

/// A column of voxels, as one column of the detector sees it.
struct Crossing {
  /// The index of its slice 0 in the volume.
  Index first_voxel = 0;
  /// The length of the rays' shadow on the plane within it.
  float length = 0;
  /// The detector rows that one voxel's shadow is high.
  double magnification = 1;
  /// Where the shadow of slice 0 begins. Row r reaches from r to r + 1.
  double top = 0;
};

struct ColumnSizes {
  int slices = 0;
  int rows = 0;
};

/// The kernels read and write up to this many values beyond each end of a *padded* array.
inline constexpr int column_padding = 64;

struct ColumnKernels {
  /// Adds the weighted voxels to the padded `sums`, one for each row. `voxels` is padded scratch
  /// memory for one column, whose padding is zero.
  void (*project)(std::span<const Crossing> path, ColumnSizes sizes, const float* volume,
                  float* voxels, float* sums);
  /// Adds the squared weights instead. `ones` has a 1 for each slice, and zeros as padding.
  void (*square)(std::span<const Crossing> path, ColumnSizes sizes, const float* ones, float* sums);
  /// Does the adjoint of `project`. The padding of `values` is zero.
  void (*spread)(std::span<const Crossing> path, ColumnSizes sizes, const float* values,
                 float* volume);
};

ColumnKernels column_kernels(InstructionSet set = chosen_set());

/// Memory with column_padding zeros at each end.
class PaddedColumn {
 public:
  explicit PaddedColumn(int size) : memory_(Vector::Zero(size + 2 * column_padding)), size_(size) {}

  float* data() { return &memory_[column_padding]; }
  Eigen::Map<Eigen::ArrayXf> values() { return {data(), size_}; }
  void clear_padding() {
    memory_.head(column_padding).setZero();
    memory_.tail(column_padding).setZero();
  }

 private:
  Vector memory_;
  int size_;
};

}  // namespace suptomo
