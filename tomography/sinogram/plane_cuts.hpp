#pragma once

// A stack is judged by a few of its rows, each taken as the sinogram of a slice. So what is known
// of slices serves for volumes too, before the stack is in memory.

#include <set>

#include "tomography/sinogram/row_source.hpp"

namespace suptomo {

/// What the detector sees along a line at right angles to the axis.
struct PlaneCut {
  /// The row in which an upright detector would see it.
  double row = 0;
  ScanGeometry geometry;
  Measurements measured;
  /// The signal_size() of the sinogram, less what noise and rings add to it.
  double signal = 0;
};

/// Averages a band of rows about the line. On a tilted detector, the line runs through several
/// rows.
PlaneCut plane_cut(const RowSource& source, double row, int band = 1);

/// Makes about `count` cuts, evenly spaced, and keeps those that see the object well. The one with
/// the most signal comes first. Separate slices are only cut at their quarter_rows().
std::vector<PlaneCut> object_cuts(const RowSource& source, int count = 9, int band = 1);

/// Says whether a property holds for more than a third of a volume's cuts, or for any separate
/// slice.
bool is_common(const RowSource& source, const std::vector<PlaneCut>& cuts,
               bool (*holds)(const ScanGeometry& geometry, const Vector& sinogram));

/// Gives the cut through the middle row, or the strongest one if that does not see the object well.
PlaneCut central_cut(const RowSource& source);

/// Gives the few rows that stand for a stack of separate slices. Its ends are often air, and every
/// shard of a stack must read these rows.
std::set<int> quarter_rows(int rows);

}  // namespace suptomo
