#pragma once

#include <suptomo/types.hpp>

#include "core/cache.hpp"
#include "core/parallel.hpp"

namespace suptomo {

/// The kernels take this many lines of pixels at a time, which is called a batch.
inline constexpr int batch_lines = 4;
/// The forward kernel follows a group of rays through this many lines before it takes the next.
inline constexpr int strip_lines = 32;
/// The most rows in a band.
inline constexpr int band_rows = 128;
/// The number of floats in the widest vector.
inline constexpr int max_lanes = 16;

constexpr Index round_up(Index value, Index multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

/// Aligned rows between margins of zeros, so that the kernels need no test at the image's edge.
class PaddedImage {
 public:
  /// The zeros beside a row. A group of rays drifts by at most a cell in each line of a strip, and
  /// reads a window of two vectors.
  static constexpr Index margin = strip_lines + 3 * max_lanes;

  /// A row takes an odd number of cache lines, so that a column spreads over all sets of the cache.
  static Index stride_for(int columns) {
    return (round_up(columns + margin, max_lanes) / max_lanes | 1) * max_lanes;
  }

  /// Holds these rows of an image. Keeps the memory, and its contents, if nothing changes.
  void reshape(Range rows, int columns) {
    if (rows == rows_ && columns == columns_) {
      return;
    }
    const Index stride = stride_for(columns);
    values_ =
        Vector(Vector::Zero(stride * (rows.size() + 2 * spare_rows)));  // Only this can throw.
    rows_ = rows;
    columns_ = columns;
    stride_ = stride;
  }

  [[nodiscard]] Range rows() const { return rows_; }
  /// Gives the rows without those that only fill up the last batch. The image is square.
  [[nodiscard]] Range image_rows() const {
    return {rows_.begin, std::min<Index>(rows_.end, columns_)};
  }
  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] Index stride() const { return stride_; }
  [[nodiscard]] float* row(Index index) { return values_.data() + offset(index); }
  [[nodiscard]] const float* row(Index index) const { return values_.data() + offset(index); }

 private:
  /// Rows of zeros above and below. The processor reads ahead down a column, and would otherwise
  /// take another thread's rows out of that thread's cache.
  static constexpr Index spare_rows = 32;

  [[nodiscard]] Index offset(Index index) const {
    return (index - rows_.begin + spare_rows) * stride_;
  }

  Range rows_;
  int columns_ = 0;
  Index stride_ = 0;
  Vector values_;
};

}  // namespace suptomo
