// Filtered back-projection, the direct inverse of the Radon transform. For parallel rays,
//
//     x(r) = ∫ (b_θ ∗ h)(r · (cos θ, sin θ)) dθ   over half a turn,
//
// where h is the ramp filter, whose spectrum is |frequency|. For a flat fan, each ray is first
// weighted by the cosine of its angle to the middle ray, and the back-projection by the inverse
// square of the pixel's depth. A line that was measured twice shares its weight smoothly between
// the two rays.
//
// Source: A. C. Kak and M. Slaney, "Principles of Computerized Tomographic Imaging" (1988), chapter
// 3.

#include <suptomo/methods.hpp>

#include "core/parallel.hpp"
#include "core/require.hpp"
#include "tomography/analytic/view_filter.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

/// Back-projects with linear interpolation between rays. Line lengths would leave a pattern on fine
/// pixels.
Vector back_project(const ScanGeometry& geometry, const Grid& grid, const Vector& filtered) {
  const double per_depth = geometry.fan ? 1 / geometry.fan->source_distance : 0;
  const double per_ray = 1 / geometry.spacing_at_axis();
  const double axis = geometry.axis();
  const int last = geometry.rays - 1;
  Vector image(grid.pixels());
  parallel_for(grid.size, [&](Index row) {
    const double y = grid.y(static_cast<double>(row));
    Eigen::VectorXd sums = Eigen::VectorXd::Zero(grid.size);
    for (int view = 0; view < geometry.views(); ++view) {
      const Eigen::Vector2d along = unit_vector(geometry.angles[view]);
      const float* values = &filtered[Index{view} * geometry.rays];
      for (int column = 0; column < grid.size; ++column) {
        const double x = grid.x(column);
        const double nearness = 1 / (1 + (along.x() * y - along.y() * x) * per_depth);
        const double ray = axis + (along.x() * x + along.y() * y) * per_ray * nearness;
        if (ray > -1 && ray < last + 1) {
          const int above = static_cast<int>(ray + 1);
          const double low = above > 0 ? values[above - 1] : 0;
          const double high = above <= last ? values[above] : 0;
          sums[column] += nearness * nearness * (high + (above - ray) * (low - high));
        }
      }
    }
    image.segment(row * grid.size, grid.size) = sums.cast<float>();
  });
  return image;
}

}  // namespace

Vector filtered_back_projection(const ScanGeometry& geometry, const Grid& grid,
                                const Vector& sinogram, Filter filter) {
  geometry.validate(grid);
  require_size("the sinogram", sinogram, geometry.shape().size());
  const ViewFilter views(geometry, is_half_acquisition(geometry, sinogram), filter);
  const ScanGeometry& wider = views.wider();
  Vector filtered(wider.shape().size());
  for_views(wider.views(), views.length(), [&](Index view, ViewTransform& transform) {
    const auto rays = sinogram.segment(view * geometry.rays, geometry.rays).cast<double>();
    const Vector weighted = views.weights(static_cast<int>(view)).cwiseProduct(rays).cast<float>();
    filtered.segment(view * wider.rays, wider.rays) = views.filtered(weighted, transform);
  });
  return back_project(wider, grid, filtered);
}

}  // namespace suptomo
