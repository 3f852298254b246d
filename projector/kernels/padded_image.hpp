#pragma once

#include <suptomo/types.hpp>

#include "core/cache.hpp"
#include "core/parallel.hpp"

namespace suptomo {

/// The kernels take this many lines at a time.
inline constexpr int batch_lines = 4;
/// The forward kernel follows a group of rays through this many lines before it takes the next.
inline constexpr int strip_lines = 32;
/// Floats in the widest vector.
inline constexpr int max_lanes = 16;

constexpr Index round_up(Index value, Index multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

/// Aligned rows between margins of zeros, so that the kernels need no test at the image's edge.
class PaddedImage {
 public:
  /// A group drifts by a cell a line, and its window is two vectors wide.
  static constexpr Index margin = strip_lines + 3 * max_lanes;

  /// Holds these rows of an image. Keeps the memory, and its contents, if nothing changes.
  void reshape(Range rows, int columns) {
    if (rows == rows_ && columns == columns_) {
      return;
    }
    // A row takes an odd number of cache lines, so that a column spreads over all sets of the
    // cache.
    const Index stride = (round_up(columns + margin, max_lanes) / max_lanes | 1) * max_lanes;
    values_ =
        Vector(Vector::Zero(stride * (rows.size() + 2 * spare_rows)));  // Only this can throw.
    rows_ = rows;
    columns_ = columns;
    stride_ = stride;
  }

  [[nodiscard]] Range rows() const { return rows_; }
  /// Of a square image, without those that only fill up the last batch.
  [[nodiscard]] Range image_rows() const {
    return {rows_.begin, std::min<Index>(rows_.end, columns_)};
  }
  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] Index stride() const { return stride_; }
  [[nodiscard]] float* row(Index index) { return values_.data() + offset(index); }
  [[nodiscard]] const float* row(Index index) const { return values_.data() + offset(index); }

 private:
  /// Zeros above and below. The processor prefetches down a column, and would otherwise take
  /// another thread's rows out of that thread's cache.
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
