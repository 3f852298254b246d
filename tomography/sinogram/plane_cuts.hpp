#pragma once

// A stack is judged by a few of its rows, each taken as the sinogram of a slice. So what is known
// of slices serves for volumes too, before the stack is in memory.

#include <functional>
#include <suptomo/volume_geometry.hpp>

#include "tomography/sinogram/measurements.hpp"

namespace suptomo {

/// A stack that is read one detector row at a time.
struct RowSource {
  StackGeometry geometry;
  std::function<Measurements(int row)> read;
};

/// What the detector sees along a line at right angles to the axis.
struct PlaneCut {
  /// The row in which an upright detector would see it.
  double row = 0;
  ScanGeometry geometry;
  Measurements readings;
  /// The signal_size() of the sinogram, less what noise and rings add to it.
  double signal = 0;
};

/// Averages a band of rows about the line. On a tilted detector, the line runs through several
/// rows.
PlaneCut plane_cut(const RowSource& source, double row, int band = 1);

/// Makes about `count` cuts, evenly spaced, and keeps those that see the object well. The one with
/// the most signal comes first.
std::vector<PlaneCut> object_cuts(const RowSource& source, int count, int band = 1);

}  // namespace suptomo
