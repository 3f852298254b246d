#pragma once

#include <suptomo/types.hpp>
#include <vector>

namespace suptomo {

/// Where the rows of an influence matrix lie in a patient. Each triple is x, y and z, and lengths
/// are in mm.
struct DoseGrid {
  /// Gives the matrix's row of a voxel, or −1 if it has none.
  [[nodiscard]] Index row_of(const Eigen::Array3i& voxel) const {
    const Index index = voxel[1] + lengths[1] * (voxel[0] + Index{lengths[0]} * voxel[2]);
    return rows.empty() ? index : rows[index];
  }
  [[nodiscard]] double voxel_cc() const { return std::abs(steps.prod()) / 1000; }

  Eigen::Array3i lengths;
  /// The center of the first voxel, and the steps to the next.
  Eigen::Array3d origin;
  Eigen::Array3d steps;
  /// The row of each voxel, with y running fastest and then x. It is empty if that is their number.
  std::vector<Index> rows{};
};

}  // namespace suptomo
