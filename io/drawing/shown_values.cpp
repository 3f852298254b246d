#include "io/drawing/shown_values.hpp"

#include "core/require.hpp"

namespace suptomo {
namespace {

Shape divided_upward(Shape shape, Shape by) {
  return {(shape.rows + by.rows - 1) / by.rows, (shape.columns + by.columns - 1) / by.columns};
}

}  // namespace

ShownValues::ShownValues(Shape shape, int longest_side, double span)
    : shape_(shape),
      block_(divided_upward(shape, {longest_side, longest_side})),
      stored_(divided_upward(shape, block_)),
      span_(span) {}

void ShownValues::add(const Vector& image, int slice) {
  require_size("the image", image, shape_.size());
  slices_.push_back(slice);
  if (block_.size() == 1) {
    values_.insert(values_.end(), image.data(), image.data() + image.size());
    return;
  }
  Eigen::ArrayXd sums(shape_.columns);
  for (Index top = 0; top < shape_.rows; top += block_.rows) {
    const Index height = std::min<Index>(block_.rows, shape_.rows - top);
    sums.setZero();
    for (Index row = top; row < top + height; ++row) {
      sums += image.segment(row * shape_.columns, shape_.columns).array().cast<double>();
    }
    for (Index left = 0; left < shape_.columns; left += block_.columns) {
      const Index width = std::min<Index>(block_.columns, shape_.columns - left);
      values_.push_back(
          static_cast<float>(sums.segment(left, width).mean() / static_cast<double>(height)));
    }
  }
}

}  // namespace suptomo
