#pragma once

#include "tomography/sinogram/coverage.hpp"

namespace suptomo {

/// The weights with which each line counts once in a filtered back-projection, however often it was
/// measured. A line that was measured twice shares its weight smoothly between the two rays.
class RayWeights {
 public:
  /// The geometry must outlive this.
  RayWeights(const ScanGeometry& geometry, bool half_acquisition, bool curved = false);

  /// Gives a view's weights. They include the angle that the view stands for, and the cosines.
  [[nodiscard]] Eigen::ArrayXf of_view(int view) const;

 private:
  const ScanGeometry& geometry_;
  Coverage coverage_;
  /// Whether the two rays of a line are told apart by their places in a scan of less than a turn.
  bool is_short_scan_;
  /// Each ray's angle to the middle one, in degrees.
  Eigen::ArrayXd slants_;
  /// The factors that all views have in common.
  Eigen::ArrayXd common_;
};

/// Gives a ray's angle to the one through the axis, within the source's plane.
Radians slant_of(const ScanGeometry& geometry, double ray, bool curved);

}  // namespace suptomo
