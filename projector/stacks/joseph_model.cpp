// A ray is sampled where it crosses the planes of voxels across the axis along which it runs most.
// A sample has the four voxels about it, and counts by the ray's length between two planes. Along z
// they are interpolated linearly. Along x and y each gets its share of that length, as in the
// column model, so that a slight tilt does not change what a voxel means.
//
// Source: P. M. Joseph, "An improved algorithm for reprojecting rays through pixel images", IEEE
// Transactions on Medical Imaging 1 (1982).

#include "projector/kernels/joseph.hpp"
#include "projector/stacks/ray_models.hpp"

namespace suptomo {
namespace {

/// A ray along the voxels' faces is treated as if it had the inverse of this for its slope.
constexpr double most_sharpness = 8;

/// A ray in a grid's indices: those of its rows, its columns and its slices.
struct IndexedRay {
  IndexedRay(const Acquisition& geometry, const VolumeGrid& grid, const Ray& ray) {
    const Eigen::Array3i lengths(grid.plane.size, grid.plane.size, grid.slices);
    const Eigen::Array3i strides(grid.plane.size * grid.slices, grid.slices, 1);
    const Eigen::Array3d step(-ray.direction.y(), ray.direction.x(), -ray.direction.z());
    const Eigen::Array3d point = Eigen::Array3d(-ray.point.y(), ray.point.x(),
                                                geometry.cone ? grid.height - ray.point.z() : 0) /
                                     grid.plane.pixel +
                                 (lengths.cast<double>() - 1) / 2;
    step.abs().maxCoeff(&main_axis);
    // The second axis across is that of the slices, unless the ray runs along it.
    const std::array<Index, 3> order = {main_axis, main_axis == 0 ? 1 : 0, main_axis == 2 ? 1 : 2};
    double enter = 0;
    double leave = lengths[main_axis];
    for (int index = 0; index < 3; ++index) {
      axes.at(index) = {lengths[order.at(index)], strides[order.at(index)]};
    }
    for (int across = 0; across < 2; ++across) {
      const Index axis = order.at(across + 1);
      slope[across] = step[axis] / step[main_axis];
      start[across] = point[axis] - slope[across] * point[main_axis];
      sharpness[across] = axis == 2 ? 1 : 1 / std::max(std::abs(slope[across]), 1 / most_sharpness);
      const double moving = std::abs(slope[across]) > 1e-100 ? slope[across] : 1e-100;
      const double one = (-1 - start[across]) / moving;
      const double other = (lengths[axis] - start[across]) / moving;
      enter = std::max(enter, std::min(one, other));
      leave = std::min(leave, std::max(one, other));
    }
    if (enter < leave) {
      planes = {static_cast<Index>(enter), static_cast<Index>(std::ceil(leave))};
    }
    length = grid.plane.pixel * std::sqrt(1 + slope.square().sum());
  }

  [[nodiscard]] Eigen::Array2d at(double plane) const { return start + plane * slope; }

  Index main_axis = 0;
  /// The main axis, and the two across it.
  std::array<VoxelAxis, 3> axes{};
  /// The place in plane 0, and its change from plane to plane.
  Eigen::Array2d start;
  Eigen::Array2d slope;
  Eigen::Array2d sharpness;
  /// The planes in which it may have a weight.
  Range planes;
  double length = 0;
};

class JosephWalker final : public BundleWalker {
 public:
  JosephWalker(const Acquisition& geometry, const VolumeGrid& grid)
      : geometry_(geometry), grid_(grid) {}

  float* enter(const ViewPose& pose, Range columns) override {
    const Index count = columns.size() * geometry_.rows;
    values_.resize(count);
    lengths_.resize(count);
    rays_.clear();
    const Eigen::Vector2d corner = geometry_.position(static_cast<double>(columns.begin), 0);
    for (Index column = 0; column < columns.size(); ++column) {
      for (int row = 0; row < geometry_.rows; ++row) {
        const Eigen::Vector2d from_corner(static_cast<double>(column) * geometry_.plane.spacing,
                                          row * geometry_.row_pitch());
        rays_.emplace_back(geometry_, grid_, geometry_.ray_toward(pose, corner + from_corner));
        lengths_[std::ssize(rays_) - 1] = static_cast<float>(rays_.back().length);
      }
    }
    return values_.data();
  }

  void project(const Vector& volume) override {
    for_each_run(
        [&](const RayRun& run, float* sums) {
          (suits_windows(run) ? windows_.project : kernels_.project)(run, volume.data(), sums);
        },
        false);
    values_ *= lengths_;
  }

  void square() override {
    for_each_run(kernels_.square, false);
    values_ *= lengths_.square();
  }

  void spread(Vector& volume) override {
    values_ *= lengths_;
    for_each_run(
        [&](const RayRun& run, float* values) {
          (suits_windows(run) ? windows_.spread : kernels_.spread)(run, values, volume.data());
        },
        true);
  }

  /// In one plane, a ray's weights add up to its length. So do those that a voxel gets from all
  /// rays, if they are a voxel apart, and denser rays give it more.
  void bound_coupling(RayBundle& bundle) const override {
    double unit = 0;
    double narrowest = 1;
    for (std::size_t at = 0; at < rays_.size(); ++at) {
      const IndexedRay& ray = rays_[at];
      unit = std::max(unit, ray.length * ray.length * static_cast<double>(ray.planes.size()));
      if (at > 0 && ray.planes.size() > 0 && rays_[at - 1].main_axis == ray.main_axis) {
        for (const Index plane : {ray.planes.begin, ray.planes.end}) {
          const auto place = static_cast<double>(plane);
          Index axis = 0;
          const double gap = (ray.at(place) - rays_[at - 1].at(place)).abs().maxCoeff(&axis);
          // A trapezoid may have as many rays on its top as fit in a voxel.
          const double spare = ray.sharpness[axis] > 1 ? (1 - 1 / ray.sharpness[axis]) / 2 : 0;
          narrowest = std::min(narrowest, gap < 1 ? gap / (1 + spare * gap) : 1);
        }
      }
    }
    const double density = 1 / std::max(narrowest, 1 / static_cast<double>(rays_.size()));
    const double least_own = grid_.slices == 1 ? 0.5 : 0.25;
    bundle.mass = static_cast<float>(unit * density);
    bundle.coupling = static_cast<float>(unit * (density - least_own));
  }

 private:
  /// Says whether a run's rays are a detector's column that stands more than it lies.
  [[nodiscard]] bool suits_windows(const RayRun& run) const {
    const auto span = [&](int across) {
      const float middle = static_cast<float>(run.end_plane - run.first_plane) / 2;
      const int last = run.count - 1;
      return std::abs(run.starts.at(across)[last] - run.starts.at(across)[0] +
                      middle * (run.slopes.at(across)[last] - run.slopes.at(across)[0]));
    };
    return windows_.project != nullptr && geometry_.rows > 1 && grid_.slices >= joseph_padding &&
           run.axes[2].stride == 1 && span(0) < span(1);
  }

  /// Calls use(run, values) for each run of neighboring rays with one main axis.
  template <class Use>
  void for_each_run(const Use& use, bool gives_values) {
    for (Index first = 0, end = 0; first < values_.size(); first = end) {
      Range planes{max_grid_size, 0};
      for (end = first; end < values_.size() && rays_[end].main_axis == rays_[first].main_axis;
           ++end) {
        if (const Range own = rays_[end].planes; own.size() > 0) {
          planes = {std::min(planes.begin, own.begin), std::max(planes.end, own.end)};
        }
      }
      const Index count = end - first;
      // The rays after the last lie outside the grid.
      table_.setConstant(count + joseph_padding, 7, 0);
      table_.leftCols<2>().setConstant(-2);
      for (Index at = 0; at < count; ++at) {
        const IndexedRay& ray = rays_[first + at];
        table_.row(at).head<2>() =
            ray.at(static_cast<double>(planes.begin)).cast<float>().transpose();
        table_.row(at).segment<2>(2) = ray.slope.cast<float>().transpose();
        table_.row(at).segment<2>(4) = ray.sharpness.cast<float>().transpose();
      }
      if (gives_values) {
        table_.col(6).head(count) = values_.segment(first, count);
      }
      use(RayRun{rays_[first].axes,
                 static_cast<int>(planes.begin),
                 static_cast<int>(planes.end),
                 static_cast<int>(count),
                 {&table_(0, 0), &table_(0, 1)},
                 {&table_(0, 2), &table_(0, 3)},
                 {&table_(0, 4), &table_(0, 5)}},
          &table_(0, 6));
      values_.segment(first, count) = table_.col(6).head(count);
    }
  }

  const Acquisition& geometry_;
  const VolumeGrid& grid_;
  JosephKernels kernels_ = joseph_kernels();
  WindowKernels windows_ = window_kernels();
  std::vector<IndexedRay> rays_;
  Eigen::ArrayXf values_;
  Eigen::ArrayXf lengths_;
  /// The starts, slopes, sharpness and values of one run.
  Eigen::ArrayXXf table_;
};

void plain_joseph_row(const Acquisition& geometry, const VolumeGrid& grid, int view, int column,
                      int row, std::vector<Weight>& weights) {
  const IndexedRay ray(geometry, grid, geometry.ray(geometry.pose(view), column, row));
  const auto [main, first, second] = ray.axes;
  for (Index plane = ray.planes.begin; plane < ray.planes.end; ++plane) {
    const Eigen::Array2d place = ray.at(static_cast<double>(plane));
    for (int corner = 0; corner < 4; ++corner) {
      const Eigen::Array2i voxel =
          place.floor().cast<int>() + Eigen::Array2i(corner % 2, corner / 2);
      const double share =
          (0.5 + (0.5 - (place - voxel.cast<double>()).abs()) * ray.sharpness).max(0).min(1).prod();
      if (share > 0 && (voxel >= 0).all() && voxel[0] < first.length && voxel[1] < second.length) {
        weights.push_back({static_cast<int>(plane) * main.stride + voxel[0] * first.stride +
                               voxel[1] * second.stride,
                           share * ray.length});
      }
    }
  }
}

}  // namespace

// At the grid's faces, the kernels touch voxels up to two steps from a ray along both axes.
const RayModel joseph_model{
    [](const Acquisition& geometry, const VolumeGrid& grid) -> std::unique_ptr<BundleWalker> {
      return std::make_unique<JosephWalker>(geometry, grid);
    },
    plain_joseph_row, 6, 2 * joseph_padding, 32};

}  // namespace suptomo
