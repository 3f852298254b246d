#pragma once

// Finding where the axis of rotation falls on the detector. All of these need four rays or more.

#include <suptomo/geometry.hpp>

namespace suptomo {

struct CenterEstimate {
  /// In rays from 0.
  double center = 0;
  /// About how many rays it may be off.
  double uncertainty = 0;
  /// How much opposite rays differ, from 0 to about 1, if those were matched.
  double mismatch = 1;
};

/// Does the work of find_center(), which includes trial fits where the estimate is rough.
CenterEstimate best_center(const ScanGeometry& geometry, const Vector& sinogram);

/// Takes the best of the two ways below. It gives nothing if the data do not show the center.
std::optional<CenterEstimate> estimate_center(const ScanGeometry& geometry, const Vector& sinogram);

/// Matches the rays that measure the same line from opposite sides. It copes with truncation, drift
/// and half acquisitions, but needs views from nearly half a turn or more.
std::optional<CenterEstimate> match_opposite_rays(const ScanGeometry& geometry,
                                                  const Vector& sinogram);

/// Trusts the data, and needs only three views if they show the whole object. Runs of release 1.0
/// hold this center in their identity, so its result must not change.
std::optional<double> plain_center(const ScanGeometry& geometry, const Vector& sinogram);

}  // namespace suptomo
