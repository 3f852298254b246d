// Filtered back-projection for a circular cone beam. Each detector row is treated as the fan of
// fbp.cpp, after its rays are weighted by the cosine of their slope. The result is exact in the
// source's plane, and for an object that does not change along the axis.
//
// The views come in batches. While one batch is back-projected, the next is read and filtered:
//
//     read, weight, filter ─► │ batch 2 │      │ batch 1 │ ─► add to each strip of voxels
//
// Source: L. A. Feldkamp, L. C. Davis and J. W. Kress, "Practical cone-beam algorithm", Journal of
// the Optical Society of America A 1 (1984).

#include "tomography/analytic/feldkamp.hpp"

#include <atomic>

#include "core/cache.hpp"
#include "projector/axis_rows.hpp"
#include "tomography/analytic/padded_lines.hpp"
#include "tomography/analytic/ray_weights.hpp"
#include "tomography/analytic/view_filter.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

/// A voxel gets so many views while it is in the cache.
constexpr int views_per_batch = 16;
/// The tiles of so many rows of voxels follow one another, since they see nearly the same rays.
constexpr int strip_rows = 16;

/// Gives the rows on which a cylinder's shadow falls, with one more at each end. `top` and `bottom`
/// are the rows at which its ends are seen on the axis.
Range cylinder_shadow(const StackGeometry& geometry, double radius, double top, double bottom) {
  const double sine =
      std::min(radius / geometry.plane.fan.value_or(FanBeam{}).source_distance, 0.99);
  const auto farthest = [&](double row, int side) {
    const double beyond = side * (row - geometry.source_row());
    const double reach = std::max(beyond / (1 - sine), beyond / (1 + sine)) + 1;
    return std::lround(std::clamp(geometry.source_row() + side * reach, -1e9, 1e9));
  };
  return {farthest(top, -1), farthest(bottom, 1) + 1};
}

/// Gives the rows that the voxels need. Where the detector ends at the axis, the near half of a
/// slice is seen beyond its end. The last row stands in for those rows, so that the end slices of a
/// long object do not fade.
Range needed_rows(const StackGeometry& geometry, const FeldkampVoxels& voxels) {
  const ScanGeometry& plane = geometry.plane;
  const double field = std::min(plane.rays * plane.spacing_at_axis() / std::numbers::sqrt2,
                                0.7 * plane.fan.value_or(FanBeam{}).source_distance);
  const Range extended = cylinder_shadow(geometry, field, -0.5, geometry.rows - 0.5);
  const Range seen =
      cylinder_shadow(geometry, voxels.patch.radius(), row_at_axis(geometry, voxels.grid, -0.5),
                      row_at_axis(geometry, voxels.grid, voxels.grid.slices - 0.5));
  const Index first = std::clamp(seen.begin, extended.begin, extended.end - 1);
  return {first, std::clamp(seen.end, first + 1, extended.end)};
}

/// Gives tiles of about one height, in whole vectors. A short one would cost nearly as much.
int even_tile_slices(int slices) {
  const int tiles = (slices + voxel_tile_slices - 1) / voxel_tile_slices;
  return ((slices + tiles - 1) / tiles + 15) / 16 * 16;
}

class ConeBackProjection {
 public:
  ConeBackProjection(const StackGeometry& geometry, const ViewSource& read,
                     const FeldkampVoxels& voxels, Filter filter, bool half_acquisition)
      : geometry_(geometry),
        read_(read),
        voxels_(voxels),
        weights_(geometry.plane, half_acquisition),
        filter_(geometry.plane, filter, voxels.patch.radius()),
        rows_(needed_rows(geometry, voxels)),
        read_rows_(feldkamp_rows(geometry, voxels)),
        directions_(view_directions(geometry.plane)) {}

  [[nodiscard]] PaddedLines make_batch() const {
    return {rows_.size(),
            std::min(views_per_batch, geometry_.plane.views()) * filter_.seen().size()};
  }
  [[nodiscard]] Index strips() const {
    return (voxels_.patch.shape.rows + strip_rows - 1) / strip_rows;
  }

  void prepare_view(int view, PaddedLines& batch) const {
    const ScanGeometry& plane = geometry_.plane;
    const Vector values = read_(view);
    const Eigen::ArrayXf weights = weights_.of_view(view);
    const Eigen::ArrayXd across =
        (Eigen::ArrayXd::LinSpaced(plane.rays, 0, plane.rays - 1) - plane.axis()) * plane.spacing;
    const Eigen::ArrayXf per_squared_run =
        (across.square() + std::pow(plane.fan.value_or(FanBeam{}).detector_distance, 2))
            .inverse()
            .cast<float>();
    const Index rays = filter_.seen().size();
    Eigen::ArrayXXf lines(plane.rays, sample_floats);
    SignalBatch signals;
    for (Index first = 0; first < rows_.size(); first += sample_floats) {
      const Index count = std::min<Index>(sample_floats, rows_.size() - first);
      for (Index index = 0; index < count; ++index) {
        const Index row =
            std::clamp(rows_.begin + first + index, read_rows_.begin, read_rows_.end - 1);
        const auto height = static_cast<float>((static_cast<double>(row) - geometry_.source_row()) *
                                               geometry_.row_pitch());
        lines.col(index) = by_view(values, plane.rays).col(row - read_rows_.begin) * weights *
                           (1 + height * height * per_squared_run).rsqrt();
      }
      batch.values().block(first, view % views_per_batch * rays, count, rays) =
          filter_.filter(lines.leftCols(count), signals);
    }
  }

  /// Adds a batch to a strip of the volume. The first batch finds the volume unset.
  void add_to_strip(const PaddedLines& batch, Range views, Index strip, Vector& volume) const {
    FilteredViews filtered =
        filtered_views(batch, geometry_.plane, filter_.seen(),
                       std::span(directions_).subspan(views.begin, views.size()));
    filtered.rows = static_cast<int>(rows_.size());
    filtered.source_row = geometry_.source_row() - static_cast<double>(rows_.begin);
    filtered.rows_per_length = rows_per_height(geometry_);
    const auto [rows, columns] = voxels_.patch.shape;
    const int top = static_cast<int>(strip) * strip_rows;
    Eigen::ArrayXXf sums(voxel_tile_slices, Index{voxel_tile_side} * voxel_tile_side);
    for (int slice = 0; slice < voxels_.grid.slices; slice += tile_slices_) {
      for (int column = 0; column < columns; column += voxel_tile_side) {
        for (int row = top; row < std::min(top + strip_rows, rows); row += voxel_tile_side) {
          add_to_tile(filtered, {slice, row, column}, views.begin == 0, sums, volume);
        }
      }
    }
  }

 private:
  void add_to_tile(const FilteredViews& views, std::array<int, 3> corner, bool is_unset,
                   Eigen::ArrayXXf& sums, Vector& volume) const {
    const auto [first, top, left] = corner;
    const Patch& patch = voxels_.patch;
    const int slices = std::min(tile_slices_, voxels_.grid.slices - first);
    const Index width = std::min(voxel_tile_side, patch.shape.columns - left);
    const Index height = std::min(voxel_tile_side, patch.shape.rows - top);
    auto columns = by_view(volume, voxels_.grid.slices);
    // A large volume comes from memory, and can do so while the sums are made.
    for (Index at = 0; at < height * width; ++at) {
      prefetch_to_write(
          &columns(first, (top + at / width) * patch.shape.columns + left + at % width), slices);
    }
    sums.topRows((slices + 15) / 16 * 16).setZero();
    kernels_.add_to_voxels(views, {patch.x(left), patch.y(top), voxels_.grid.z(first), patch.pixel},
                           slices, sums.data());
    for (Index row = 0; row < height; ++row) {
      auto target = columns.block(first, (top + row) * patch.shape.columns + left, slices, width);
      const auto added = sums.block(0, row * voxel_tile_side, slices, width);
      is_unset ? target = added : target += added;
    }
  }

  const StackGeometry& geometry_;
  const ViewSource& read_;
  const FeldkampVoxels& voxels_;
  RayWeights weights_;
  ViewFilter filter_;
  Range rows_;
  Range read_rows_;
  std::vector<ViewDirection> directions_;
  int tile_slices_ = even_tile_slices(voxels_.grid.slices);
  BackProjectionKernels kernels_ = back_projection_kernels();
};

/// Shares two kinds of work among the threads. The first kind is spread evenly through the second,
/// so that a thread which waits for a disk leaves the others something to do.
void run_mixed(Index first_count, const std::function<void(Index)>& first_kind, Index second_count,
               const std::function<void(Index)>& second_kind) {
  const Index all = first_count + second_count;
  std::atomic<Index> next = 0;
  parallel(all, [&](const Worker& /*worker*/) {
    for (Index task = next++; task < all; task = next++) {
      check_interruption();
      const auto firsts_before = [&](Index end) { return (end * first_count + all - 1) / all; };
      const Index firsts = firsts_before(task);
      firsts_before(task + 1) > firsts ? first_kind(firsts) : second_kind(task - firsts);
    }
  });
}

}  // namespace

Range feldkamp_rows(const StackGeometry& geometry, const FeldkampVoxels& voxels) {
  const Range needed = needed_rows(geometry, voxels);
  return {std::clamp<Index>(needed.begin, 0, geometry.rows - 1),
          std::clamp<Index>(needed.end, 1, geometry.rows)};
}

double feldkamp_memory(const StackGeometry& geometry, const FeldkampVoxels& voxels) {
  const Index view = PaddedLines::stride_for(needed_rows(geometry, voxels).size()) *
                     rays_that_see(geometry.plane, voxels.patch.radius()).size();
  return sizeof(float) *
         static_cast<double>(voxels.patch.shape.size() * voxels.grid.slices +
                             2 * view * std::min(views_per_batch, geometry.plane.views()));
}

Vector feldkamp(const StackGeometry& geometry, const ViewSource& read, const FeldkampVoxels& voxels,
                Filter filter, bool half_acquisition, const std::function<void(int)>& on_views) {
  const ConeBackProjection cone(geometry, read, voxels, filter, half_acquisition);
  Vector volume(voxels.patch.shape.size() * voxels.grid.slices);
  PaddedLines ready = cone.make_batch();
  PaddedLines coming = cone.make_batch();
  const Index views = geometry.plane.views();
  for (Range added; added.begin < views;) {
    on_views(static_cast<int>(added.begin));
    const Range next{added.end, std::min(added.end + views_per_batch, views)};
    run_mixed(
        next.size(),
        [&](Index index) { cone.prepare_view(static_cast<int>(next.begin + index), coming); },
        added.size() > 0 ? cone.strips() : 0,
        [&](Index strip) { cone.add_to_strip(ready, added, strip, volume); });
    std::swap(ready, coming);
    added = next;
  }
  return volume;
}

}  // namespace suptomo
