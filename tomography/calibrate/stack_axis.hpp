#pragma once

// Where the axis of rotation falls on a detector of several rows, and which way it turns.

#include "tomography/calibrate/center.hpp"
#include "tomography/sinogram/plane_cuts.hpp"

namespace suptomo {

struct TiltEstimate {
  Degrees tilt;
  /// About how many degrees it may be off.
  double uncertainty = 0;
};

struct AxisEstimate {
  /// In the row of the source's plane.
  std::optional<CenterEstimate> center;
  /// It is missing if too few rows show the center.
  std::optional<TiltEstimate> tilt;
};

/// Finds the center in several cuts, and fits a line through those. That line's tilt is only a
/// hint.
AxisEstimate estimate_axis(const RowSource& source);

/// Finds the tilt, and the center that goes with it.
AxisEstimate find_tilt(RowSource source);

/// Says whether the fan that is nearest the source's plane fits clearly better if it turned the
/// other way. That takes a full turn.
bool fan_turns_other_way(const RowSource& source);

}  // namespace suptomo
