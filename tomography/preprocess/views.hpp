#pragma once

// From single views to those of an upright detector, for a method that takes one view after
// another. Whatever rows are asked for, each gets the same values.

#include "tomography/sinogram/row_source.hpp"

namespace suptomo {

/// A scan's line integrals as they were measured. A dead measurement is not finite.
struct MeasuredViews {
  std::function<Vector(int view, Range rows)> read;
  int views = 0;
  int rays = 0;
  /// The rows that exist.
  Range rows;
};

/// Interpolates dead measurements along their row, dead rows between the other rows, and a dead
/// view between the views before and after it.
Measurements repaired_view(const MeasuredViews& scan, int view, Range rows);

/// Gives the rows of a tilted detector through which these rows of the upright one run.
Range rows_behind(const StackGeometry& real, Range rows);

/// Gives these rows of the upright detector, from the rows_behind() them in one view.
Vector upright_view(const StackGeometry& real, Range rows, Vector behind);

}  // namespace suptomo
