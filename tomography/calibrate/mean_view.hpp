#pragma once

#include "tomography/sinogram/row_source.hpp"

namespace suptomo {

/// Gives the error of the tilt that moves no row's center by more than half a ray.
inline Degrees harmless_tilt(const StackGeometry& stack) {
  return to_degrees({stack.plane.spacing / (stack.rows * stack.row_pitch())});
}

/// Says whether a cone beam's full turn bears out its center and its tilt, to within what does no
/// harm. This reads only some views, and is far quicker than finding them. If it says no, they may
/// still be right.
bool mean_view_confirms_axis(const RowSource& source);

}  // namespace suptomo
