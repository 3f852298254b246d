#pragma once

// Where the points of the axis of rotation are seen on an upright detector.

#include <suptomo/volume_geometry.hpp>

namespace suptomo {

/// Gives the rows that a unit of height covers.
inline double rows_per_height(const StackGeometry& stack) {
  return stack.plane.spacing / stack.plane.spacing_at_axis() / stack.row_pitch();
}

/// Gives the row that sees a slice of the grid. A slice's faces lie at ±0.5 from its number.
inline double row_at_axis(const StackGeometry& stack, const VolumeGrid& grid, double slice) {
  return stack.source_row() - grid.z(slice) * rows_per_height(stack);
}

}  // namespace suptomo
