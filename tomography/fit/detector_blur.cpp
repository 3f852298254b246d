#include "tomography/fit/detector_blur.hpp"

#include "core/kernels/arrays.hpp"
#include "core/parallel.hpp"

namespace suptomo {
namespace {

/// A wider detector counts as this many pixels wide. More blur would hide the finest detail from
/// the data altogether.
constexpr double widest_detector = 2;

/// A box of width w has the variance w² / 12, and the weights (s, 1 − 2s, s) have 2s.
float neighbors_share(double width) { return static_cast<float>(width * width / 24); }

}  // namespace

DetectorBlur::DetectorBlur(const ScanGeometry& geometry, const Grid& grid)
    : side_(grid.size),
      share_(neighbors_share(std::min(geometry.spacing_at_axis() / grid.pixel, widest_detector))) {}

void DetectorBlur::apply(const Vector& image, Vector& result) const {
  const ArrayKernels kernels = array_kernels();
  result.resize(image.size());
  // Beyond each edge of the image, its outermost pixels are repeated.
  const auto row_at = [&](Index row) {
    return &image[std::clamp<Index>(row, 0, side_ - 1) * side_];
  };
  parallel(image.size() / values_per_thread, [&](const Worker& worker) {
    Vector padded(side_ + 2);
    const Range rows = worker.share(side_);
    for (Index row = rows.begin; row < rows.end; ++row) {
      kernels.blend(row_at(row - 1), row_at(row), row_at(row + 1), share_, &padded[1], side_);
      padded[0] = padded[1];
      padded[side_ + 1] = padded[side_];
      kernels.blend(&padded[0], &padded[1], &padded[2], share_, &result[row * side_], side_);
    }
  });
}

}  // namespace suptomo
