#pragma once

// Measures of a scan's flaws that are the same for a slice and for the rows of a stack.

#include <suptomo/types.hpp>
#include <vector>

namespace suptomo {

/// A reading is an outlier if it is brighter than its neighbors by this many deviations of noise.
inline constexpr double outlier_threshold = 6;
/// Offsets are modelled if they are this many times as large as noise would make them.
inline constexpr double least_evidence = 2;
/// With fewer rays than this, neither the air nor a flaw can be told from the object.
inline constexpr int fewest_rays_for_artifacts = 24;

/// The model's own errors do not shrink with more photons. So a count c gives the weight
/// c L / (c + L), and this gives L: the mean count, or that whose noise is as small as the error of
/// square pixels.
float weight_level(const Vector& sinogram, const Vector& counts, Index rays);

/// Gives each view's offset, as the air shows it. One side of the detector, at least, must see air.
Vector drift_in_air(const Vector& sinogram, Index rays);

/// Subtracts a blurred copy from a row's offsets. Detectors without weight are passed over, and get
/// 0.
Vector high_pass(const Vector& profile, const Vector& weights);

/// Gives what a value and its mirror image about the axis have in common: the smaller one, or 0 if
/// their signs differ. Without a mirror image, it may all be common.
Eigen::ArrayXXf common_part(const Eigen::ArrayXXf& values, double axis);

/// Takes a wall about the axis out of a row's offsets, since the image should hold it. A wall shows
/// on both sides of the axis, and is larger than the faults of detectors. `totals` are each
/// detector's weights, summed over the views.
Vector without_wall(Vector offsets, const Vector& totals, double axis);

/// Square pixels miss a round wall about the axis in the same way in every view, which looks like a
/// ring. But it looks the same on both sides of the axis, and faulty detectors do not.
class RingEvidence {
 public:
  /// `totals` are each detector's weights, summed over the views.
  void add_row(const Vector& offsets, const Vector& totals, double axis);
  /// Gives the noise, of a ray whose weight is 1, that would explain how the two sides differ.
  [[nodiscard]] double size() const;

 private:
  std::vector<float> sizes_;
};

}  // namespace suptomo
