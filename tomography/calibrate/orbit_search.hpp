#pragma once

// Finding the geometry that a whole stack fits best.

#include "tomography/calibrate/coarse_stack.hpp"
#include "tomography/calibrate/stack_axis.hpp"

namespace suptomo {

struct Alignment {
  Shifts shifts;
  Degrees tilt;
};

/// Finds each view's shift by turns with a fit, from a coarse copy to a fine one. It also finds the
/// detector's tilt, or else keeps it. Throws InputError if the scan is too small for that.
Alignment find_alignment(const RowSource& source, bool finds_tilt);

bool is_short_cone(const StackGeometry& geometry);

/// In less than a turn, a cone's outer cuts show centers that drift as if the detector were tilted.
/// So their tilt stands only if a trial fit of the whole volume comes near it, and else gives way.
AxisEstimate with_tilt_tried(const RowSource& source, AxisEstimate axis);

/// Moves the source's plane to another row. If `keeps_axis`, the center follows a tilted axis.
Acquisition with_center_row(Acquisition geometry, double row, bool keeps_axis);

/// These give the row of the source's plane, or nothing if the data hardly depend on it. The last
/// only chooses between the given row and another.
std::optional<double> find_center_row(const RowSource& source, bool keeps_axis);
std::optional<double> find_center_row(const CoarseStack& copy, const Acquisition& scan,
                                      bool keeps_axis);
std::optional<double> likelier_center_row(const RowSource& source, double other, bool keeps_axis);

/// Says whether the data fit another geometry better than their own, each with its best center.
bool fits_better(const RowSource& source, const Acquisition& other);
/// Says that of the scan with its angles negated.
bool turns_other_way(const RowSource& source);

/// The views of a copy that need not have all, and the passes after which trials are compared.
inline constexpr int trial_views = 72;
inline constexpr int compared_passes = 6;

}  // namespace suptomo
