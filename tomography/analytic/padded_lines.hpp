#pragma once

#include <suptomo/geometry.hpp>

#include "core/parallel.hpp"
#include "tomography/analytic/kernels/back_projection.hpp"

namespace suptomo {

/// Memory for the lines of FilteredViews, with the zeros between them.
class PaddedLines {
 public:
  PaddedLines(Index length, Index count)
      : length_(length),
        count_(count),
        memory_(Vector::Zero(count * stride() + filtered_padding)) {}

  /// It is an odd number of cache lines, so that the lines do not compete for places in the cache.
  static Index stride_for(Index length) { return ((length + filtered_padding + 15) / 16 | 1) * 16; }
  [[nodiscard]] Index stride() const { return stride_for(length_); }
  [[nodiscard]] const float* first() const { return memory_.data() + filtered_padding; }
  /// Gives the lines as the columns of a table.
  auto values() {
    return Eigen::ArrayXXf::Map(memory_.data() + filtered_padding, length_, count_,
                                Eigen::OuterStride<>(stride()));
  }

 private:
  Index length_;
  Index count_;
  Vector memory_;
};

inline std::vector<ViewDirection> view_directions(const ScanGeometry& geometry) {
  std::vector<ViewDirection> directions;
  for (const Degrees angle : geometry.angles) {
    const Eigen::Vector2d along = unit_vector(angle);
    directions.push_back({along.x(), along.y()});
  }
  return directions;
}

/// Describes lines that hold these rays of a scan, in views with these directions.
inline FilteredViews filtered_views(const PaddedLines& lines, const ScanGeometry& geometry,
                                    Range rays, std::span<const ViewDirection> directions) {
  return {.values = lines.first(),
          .line_stride = lines.stride(),
          .rays = static_cast<int>(rays.size()),
          .directions = directions,
          .axis = geometry.axis() - static_cast<double>(rays.begin),
          .rays_per_length = 1 / geometry.spacing_at_axis(),
          .per_depth = geometry.fan ? 1 / geometry.fan->source_distance : 0};
}

}  // namespace suptomo
