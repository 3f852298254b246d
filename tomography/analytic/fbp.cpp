// Filtered back-projection, the direct inverse of the Radon transform. For parallel rays,
//
//     x(r) = ∫ (b_θ ∗ h)(r · (cos θ, sin θ)) dθ   over half a turn,
//
// where h is the ramp filter, whose spectrum is |frequency|. For a flat fan, each ray is first
// weighted by the cosine of its angle to the middle ray, and the back-projection by the inverse
// square of the pixel's depth. Filtered views are interpolated linearly: line lengths would leave a
// pattern on fine pixels.
//
//     sinogram ─► weights ─► rebinning, ─► gridding, for many parallel views
//                            for a fan     or else the filter, and a sum for each pixel
//                            of many views
//
// Source: A. C. Kak and M. Slaney, "Principles of Computerized Tomographic Imaging" (1988), chapter
// 3.

#include "tomography/analytic/fbp.hpp"

#include "core/require.hpp"
#include "projector/view_spectra.hpp"
#include "tomography/analytic/gridding.hpp"
#include "tomography/analytic/kernels/plain_back_projection.hpp"
#include "tomography/analytic/padded_lines.hpp"
#include "tomography/analytic/ray_weights.hpp"
#include "tomography/analytic/rebinning.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

/// Gives the weighted views as the columns of a table.
Eigen::ArrayXXf weighted_views(const ScanGeometry& geometry, const Vector& sinogram) {
  const RayWeights weights(geometry, is_half_acquisition(geometry, sinogram));
  Eigen::ArrayXXf views(geometry.rays, geometry.views());
  parallel_for(geometry.views(), [&](Index view) {
    views.col(view) =
        by_view(sinogram, geometry.rays).col(view) * weights.of_view(static_cast<int>(view));
  });
  return views;
}

PaddedLines filtered_lines(const ViewFilter& filter, const Eigen::ArrayXXf& views) {
  PaddedLines lines(filter.seen().size(), views.cols());
  parallel_for((views.cols() + sample_floats - 1) / sample_floats, [&](Index index) {
    const Index first = index * sample_floats;
    const Index count = std::min<Index>(sample_floats, views.cols() - first);
    SignalBatch batch;
    lines.values().middleCols(first, count) =
        filter.filter(views.middleCols(first, count), batch).transpose();
  });
  return lines;
}

Vector back_project_tiles(const FilteredViews& all, const Patch& patch) {
  // A band of rows takes some views at a time, so that both stay in the cache.
  constexpr int band_rows = 4 * pixel_tile_rows;
  constexpr std::size_t views_per_visit = 64;
  const int rows = patch.shape.rows;
  const int columns = patch.shape.columns;
  const int width = (columns + pixel_tile_columns - 1) / pixel_tile_columns * pixel_tile_columns;
  const BackProjectionKernels kernels = back_projection_kernels();
  Vector image(patch.shape.size());
  parallel_for((rows + band_rows - 1) / band_rows, [&](Index band) {
    const int top = static_cast<int>(band) * band_rows;
    const int height = std::min(band_rows, rows - top);
    Eigen::ArrayXXf sums = Eigen::ArrayXXf::Zero(width, band_rows);
    for (std::size_t first = 0; first < all.directions.size(); first += views_per_visit) {
      FilteredViews some = all;
      some.values += first * all.line_stride;
      some.directions =
          all.directions.subspan(first, std::min(views_per_visit, all.directions.size() - first));
      for (int column = 0; column < columns; column += pixel_tile_columns) {
        for (int row = 0; row < height; row += pixel_tile_rows) {
          kernels.add_to_pixels(some, {patch.x(column), patch.y(top + row), 0, patch.pixel},
                                &sums(column, row), width);
        }
      }
    }
    by_view(image, columns).middleCols(top, height) = sums.topLeftCorner(columns, height);
  });
  return image;
}

Vector filter_and_add(const ScanGeometry& geometry, const Patch& patch,
                      const Eigen::ArrayXXf& views, const ViewFilter& filter) {
  if (gridding_pays(geometry, patch, filter)) {
    return back_project_by_gridding(geometry, patch, views, filter);
  }
  return back_project_tiles(filtered_views(filtered_lines(filter, views), geometry, filter.seen(),
                                           view_directions(geometry)),
                            patch);
}

}  // namespace

Vector fbp_on_patch(const ScanGeometry& geometry, const Patch& patch, const Vector& sinogram,
                    Filter filter) {
  // The choice does not depend on the patch, so that a region matches the whole image.
  if (rebinning_pays(geometry)) {
    const ParallelViews parallel = rebin_to_parallel(geometry, weighted_views(geometry, sinogram));
    return filter_and_add(parallel.geometry, patch, parallel.views,
                          {parallel.geometry, filter, patch.radius(), rebinned_pitch});
  }
  return filter_and_add(geometry, patch, weighted_views(geometry, sinogram),
                        {geometry, filter, patch.radius()});
}

Vector plain_fbp(const ScanGeometry& geometry, const Patch& patch, const Vector& sinogram,
                 Filter filter) {
  const ViewFilter ramp(geometry, filter, patch.radius());
  const Eigen::ArrayXXf weighted = weighted_views(geometry, sinogram);
  const Range seen = ramp.seen();
  const int length = ramp.plan().length();
  PaddedLines lines(seen.size(), geometry.views());
  for_views(geometry.views(), length, [&](Index view, ViewTransform& transform) {
    Vector& spectrum = transform.forward(weighted.col(view).matrix());
    for (Index part = 0; part < spectrum.size(); ++part) {
      spectrum[part] *= static_cast<float>(length) * ramp.response(part / 2);
    }
    const Vector& samples = transform.inverse();
    for (Index ray = seen.begin; ray < seen.end; ++ray) {
      lines.values()(ray - seen.begin, view) = samples[ramp.plan().wrapped(ray)];
    }
  });
  const std::vector<ViewDirection> directions = view_directions(geometry);
  const FilteredViews views = filtered_views(lines, geometry, seen, directions);
  Vector image(patch.shape.size());
  parallel_for(patch.shape.rows, [&](Index row) {
    for (int column = 0; column < patch.shape.columns; ++column) {
      image[row * patch.shape.columns + column] = static_cast<float>(plain_back_projection(
          views, {patch.x(column), patch.y(static_cast<double>(row)), 0}, false));
    }
  });
  return image;
}

Vector filtered_back_projection(const ScanGeometry& geometry, const Grid& grid,
                                const Vector& sinogram, Filter filter) {
  geometry.validate(grid);
  require_size("the sinogram", sinogram, geometry.shape().size());
  return fbp_on_patch(geometry, patch_of(grid), sinogram, filter);
}

}  // namespace suptomo
