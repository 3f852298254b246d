// Filtered back-projection for a circular cone beam. Each detector row is treated as the fan of
// fbp.cpp, after its rays are weighted by the cosine of their slope. The result is exact in the
// source's plane, and for an object that does not change along the axis.
//
// Source: L. A. Feldkamp, L. C. Davis and J. W. Kress, "Practical cone-beam algorithm", Journal of
// the Optical Society of America A 1 (1984).

#include "tomography/analytic/feldkamp.hpp"

#include "core/parallel.hpp"
#include "core/require.hpp"
#include "projector/kernels/columns.hpp"
#include "tomography/analytic/view_filter.hpp"

namespace suptomo {
namespace {

/// A column of voxels gets this many views while it is in the cache.
constexpr int views_per_visit = 4;

class ConeBackProjection {
 public:
  ConeBackProjection(const StackGeometry& geometry, const VolumeGrid& grid, Filter filter,
                     bool half_acquisition)
      : geometry_(geometry),
        grid_(grid),
        fan_(geometry.plane.fan.value_or(FanBeam{})),
        filter_(geometry.plane, half_acquisition, filter),
        rows_(needed_rows()),
        filtered_(rows_.size(), views_per_visit * filter_.wider().rays) {}

  void add_views(Range views, const Vector& stack, Vector& volume) {
    for (Index view = views.begin; view < views.end; ++view) {
      filter_view(static_cast<int>(view), stack, (view - views.begin) * filter_.wider().rays);
    }
    const ColumnKernels kernels = column_kernels();
    parallel_for(grid_.plane.size,
                 [&](Index row) { back_project_row(views, row, kernels, volume); });
  }

 private:
  /// Gives the rows on which the grid's shadow falls. Where the detector ends at the axis, the near
  /// half of a slice is seen beyond its end. The last row stands in for those rows, so that the
  /// end slices of a long object do not fade.
  [[nodiscard]] Range needed_rows() const {
    const double radius = std::min(
        grid_.plane.size * grid_.plane.pixel / std::numbers::sqrt2 / fan_.source_distance, 0.7);
    const double per_height = fan_.detector_distance / fan_.source_distance / geometry_.row_pitch();
    const auto shadow = [&](double slice, int side) {
      const double at_axis = std::clamp(-grid_.z(slice) * per_height, -0.5 - geometry_.source_row(),
                                        geometry_.rows - 0.5 - geometry_.source_row());
      const double farthest =
          side * std::max(side * at_axis / (1 - radius), side * at_axis / (1 + radius));
      return std::lround(geometry_.source_row() + farthest) + side;
    };
    return {shadow(-0.5, -1), shadow(grid_.slices - 0.5, 1) + 1};
  }

  void filter_view(int view, const Vector& stack, Index first_column) {
    const ScanGeometry& plane = geometry_.plane;
    const auto values =
        Eigen::ArrayXXf::Map(&stack[view * geometry_.view_size()], geometry_.rows, plane.rays);
    const Eigen::ArrayXf weights = filter_.weights(view).cast<float>();
    const Eigen::ArrayXd across =
        (Eigen::ArrayXd::LinSpaced(plane.rays, 0, plane.rays - 1) - plane.axis()) * plane.spacing;
    const Eigen::ArrayXf squared_runs =
        (across.square() + std::pow(fan_.detector_distance, 2)).cast<float>();
    for_views(rows_.size(), filter_.length(), [&](Index index, ViewTransform& transform) {
      const Index row = std::clamp<Index>(rows_.begin + index, 0, geometry_.rows - 1);
      const auto height = static_cast<float>((static_cast<double>(row) - geometry_.source_row()) *
                                             geometry_.row_pitch());
      const Vector weighted =
          values.row(row).transpose() * weights / (1 + height * height / squared_runs).sqrt();
      filtered_.row(index).segment(first_column, filter_.wider().rays) =
          filter_.filtered(weighted, transform).transpose();
    });
  }

  void back_project_row(Range views, Index row, const ColumnKernels& kernels,
                        Vector& volume) const {
    const ScanGeometry& wider = filter_.wider();
    const ColumnSizes sizes{grid_.slices, static_cast<int>(rows_.size())};
    PaddedColumn blend(sizes.rows);
    std::array<Eigen::Vector2d, views_per_visit> directions;
    for (Index index = 0; index < views.size(); ++index) {
      directions.at(index) = unit_vector(wider.angles[views.begin + index]);
    }
    const double y = grid_.plane.y(static_cast<double>(row));
    const double per_ray = 1 / wider.spacing_at_axis();
    const double rows_per_voxel =
        grid_.plane.pixel * fan_.detector_distance / fan_.source_distance / geometry_.row_pitch();
    const double source_place = geometry_.source_row() + 0.5 - static_cast<double>(rows_.begin);
    const double voxels_above_source = grid_.z(-0.5) / grid_.plane.pixel;
    for (int column = 0; column < grid_.plane.size; ++column) {
      const double x = grid_.plane.x(column);
      for (Index index = 0; index < views.size(); ++index) {
        const Eigen::Vector2d& along = directions.at(index);
        const double nearness = 1 / (1 + (along.x() * y - along.y() * x) / fan_.source_distance);
        const double ray = wider.axis() + (along.x() * x + along.y() * y) * per_ray * nearness;
        if (ray < 0 || ray >= wider.rays - 1) {
          continue;
        }
        const auto left = static_cast<Index>(ray);
        const double magnification = rows_per_voxel * nearness;
        const float* values = &filtered_(0, index * wider.rays + left);
        kernels.interpolate({(row * grid_.plane.size + column) * grid_.slices,
                             static_cast<float>(nearness * nearness), magnification,
                             source_place - magnification * voxels_above_source},
                            sizes, values, values + sizes.rows,
                            static_cast<float>(ray - static_cast<double>(left)), blend.data(),
                            volume.data());
      }
    }
  }

  const StackGeometry& geometry_;
  const VolumeGrid& grid_;
  FanBeam fan_;
  ViewFilter filter_;
  Range rows_;
  /// One column for each ray of the wider detector, view after view.
  Eigen::MatrixXf filtered_;
};

}  // namespace

Vector feldkamp(const StackGeometry& geometry, const VolumeGrid& grid, const Vector& stack,
                Filter filter, bool half_acquisition, const std::function<void(int)>& on_views) {
  geometry.validate(grid);
  require_size("the stack", stack, geometry.size());
  ConeBackProjection back_projection(geometry, grid, filter, half_acquisition);
  Vector volume = Vector::Zero(grid.voxels());
  const int views = geometry.plane.views();
  for (int first = 0; first < views; first += views_per_visit) {
    if (on_views) {
      on_views(first);
    }
    back_projection.add_views({first, std::min(first + views_per_visit, views)}, stack, volume);
  }
  return volume;
}

}  // namespace suptomo
