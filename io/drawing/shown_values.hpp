#pragma once

#include <suptomo/io.hpp>
#include <vector>

namespace suptomo {

/// The values that a page holds of some images of one shape. So that the page stays small, a large
/// image is kept as the means of blocks of pixels.
class ShownValues {
 public:
  /// Keeps at most `longest_side` values along each axis. `span` is the images' width over that of
  /// the others in their viewer.
  ShownValues(Shape shape, int longest_side, double span = 1);

  /// Appends an image, which is slice number `slice` of its volume.
  void add(const Vector& image, int slice = 0);

  [[nodiscard]] Shape shape() const { return shape_; }
  /// Gives the pixels that each value stands for. Blocks at the right and lower edge may be
  /// smaller.
  [[nodiscard]] Shape block() const { return block_; }
  [[nodiscard]] double span() const { return span_; }
  [[nodiscard]] const std::vector<int>& slices() const { return slices_; }
  [[nodiscard]] Index values_per_image() const { return stored_.size(); }
  /// Gives the values of all images, row by row.
  [[nodiscard]] Eigen::Map<const Vector> values() const {
    return {values_.data(), std::ssize(values_)};
  }
  [[nodiscard]] std::string_view bytes() const {
    return {reinterpret_cast<const char*>(values_.data()), values_.size() * sizeof(float)};
  }

 private:
  Shape shape_;
  Shape block_;
  Shape stored_;
  double span_;
  std::vector<int> slices_;
  std::vector<float> values_;
};

}  // namespace suptomo
