#pragma once

// The plain twin of back_projection.hpp, in double precision.

#include <cmath>

#include "tomography/analytic/kernels/back_projection.hpp"

namespace suptomo {

/// Interpolates linearly in a line that is zero beyond its ends.
inline double plain_interpolation(const float* line, int length, double place) {
  if (!(place > -1 && place < length)) {
    return 0;
  }
  const int above = static_cast<int>(place + 1);
  const double low = above > 0 ? line[above - 1] : 0;
  const double high = above < length ? line[above] : 0;
  return high + (above - place) * (low - high);
}

/// Gives the sum at one point. In a slice, its z does not count.
inline double plain_back_projection(const FilteredViews& views, const Eigen::Vector3d& point,
                                    bool is_cone) {
  double sum = 0;
  const float* view = views.values;
  for (const ViewDirection along : views.directions) {
    const double nearness =
        1 / (1 + (point.y() * along.cos - point.x() * along.sin) * views.per_depth);
    const double ray = views.axis + (point.x() * along.cos + point.y() * along.sin) *
                                        views.rays_per_length * nearness;
    if (!is_cone) {
      sum += nearness * nearness * plain_interpolation(view, views.rays, ray);
    } else if (ray >= 0 && ray < views.rays - 1) {
      const double row = views.source_row - point.z() * views.rows_per_length * nearness;
      const float* left = view + static_cast<Index>(ray) * views.line_stride;
      sum += nearness * nearness *
             std::lerp(plain_interpolation(left, views.rows, row),
                       plain_interpolation(left + views.line_stride, views.rows, row),
                       ray - std::floor(ray));
    }
    view += (is_cone ? views.rays : 1) * views.line_stride;
  }
  return sum;
}

}  // namespace suptomo
