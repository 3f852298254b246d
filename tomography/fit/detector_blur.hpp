#pragma once

#include <suptomo/geometry.hpp>

namespace suptomo {

/// A detector averages over its width, while the projector's rays are lines. The projection of a
/// blurred image is the blurred projection, so A K x stands for what detectors see of x. The blur K
/// is a symmetric matrix, and keeps the image's sum.
class DetectorBlur {
 public:
  /// K has the variance of a detector that is as wide as the pitch at the axis.
  DetectorBlur(const ScanGeometry& geometry, const Grid& grid);

  /// Gives the variance along a row or a column, in square pixels.
  [[nodiscard]] double variance() const { return 2.0 * share_; }
  /// Sets result = K image. They must be different arrays.
  void apply(const Vector& image, Vector& result) const;

 private:
  Index side_;
  /// The share that a pixel gives to each of its two neighbors along a row, and along a column.
  float share_;
};

}  // namespace suptomo
