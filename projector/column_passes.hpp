#pragma once

// Passes through a stack, one column of the detector at a time. They need no array of the stack's
// size. The function that is given is called on several threads at once.

#include <functional>
#include <suptomo/volume_projector.hpp>

namespace suptomo {

/// A row of a linear operator numbers its columns with an int.
inline constexpr Index most_projected_voxels = std::numeric_limits<int>::max();

/// The rays of one detector column in one view.
struct ColumnRays {
  int view = 0;
  int ray = 0;
  /// The index of its row 0 in a packed stack.
  Index first = 0;
  /// One value for each row.
  Eigen::Map<Eigen::ArrayXf> values;
  /// For any of these rays a_i, bounds on Σ ⟨a_i, a_k⟩ over the other rays of the column, and over
  /// all of them. Only sweep_columns() sets these two.
  float coupling = 0;
  float mass = 0;

  /// Gives the part of a packed stack that belongs to these rays, as an Eigen array.
  template <class Stack>
  [[nodiscard]] auto of(Stack& stack) const {
    return stack.segment(first, values.size()).array();
  }
};

using ColumnVisitor = std::function<void(ColumnRays&)>;

/// Shows each column's projection of the volume.
void project_columns(const PlainVolumeProjector& system, std::span<const int> views,
                     const Vector& volume, const ColumnVisitor& use);
/// Shows each column's squared norms ‖a_i‖².
void square_columns(const PlainVolumeProjector& system, const ColumnVisitor& use);
/// Adds to the volume the back-projection of the values that `fill` sets.
void spread_columns(const PlainVolumeProjector& system, std::span<const int> views, Vector& volume,
                    const ColumnVisitor& fill);
/// Projects one column after another, lets `correct` replace the values, and adds their
/// back-projection at once. The order does not depend on the number of threads.
void sweep_columns(const PlainVolumeProjector& system, std::span<const int> views, Vector& volume,
                   const ColumnVisitor& correct);

}  // namespace suptomo
