// All rays of an upright detector's column lie in one vertical plane. So they are traced once, in
// the plane z = 0, and each column of voxels on that path casts a shifted and magnified shadow.

#include <numbers>

#include "projector/kernels/columns.hpp"
#include "projector/stacks/ray_models.hpp"
#include "projector/track.hpp"

namespace suptomo {
namespace {

/// The voxels that one column of the detector sees.
class ColumnPath {
 public:
  ColumnPath(const Acquisition& geometry, const VolumeGrid& grid)
      : geometry_(geometry), grid_(grid) {}

  void trace(const ViewPose& pose, Index column) {
    const Ray first = geometry_.ray(pose, static_cast<double>(column), 0);
    const Eigen::Vector2d ahead = first.direction.head<2>();
    const Eigen::Vector2d normal = Eigen::Vector2d(ahead.y(), -ahead.x()).normalized();
    const Line line{normal.x(), normal.y(), normal.dot(first.point.head<2>())};
    const double rise = geometry_.row_pitch() * pose.down.z();
    const bool diverges = geometry_.cone && geometry_.plane.fan;
    first_slope = diverges ? first.direction.z() / ahead.norm() : 0;
    slope_per_row = diverges ? rise / ahead.norm() : 0;
    runs_upward = geometry_.cone && rise > 0;
    // Depth is 0 at the source and 1 at the detector, and constant in planes along the detector.
    const Eigen::Vector2d facing =
        geometry_.orbit.curved ? ahead : Eigen::Vector2d(-pose.across.y(), pose.across.x());
    const Eigen::Vector2d per_length = facing / facing.dot(ahead);
    const double depth_at_axis = diverges ? -per_length.dot(first.point.head<2>()) : 1;
    const Eigen::Vector2d depth_step = diverges ? per_length : Eigen::Vector2d::Zero();
    const double rows_per_voxel = geometry_.cone ? grid_.plane.pixel / std::abs(rise) : 1;
    // The level ray meets the detector so many rows below its top, and so many voxels below the
    // grid's top.
    const double level_row = 0.5 - first.direction.z() / rise;
    const double level_place = !geometry_.cone ? 0
                               : runs_upward   ? geometry_.rows - level_row
                                               : level_row;
    const double level_slice =
        geometry_.cone ? (grid_.z(-0.5) - first.point.z()) / grid_.plane.pixel : 0;

    crossings.clear();
    double least_depth = INFINITY;
    double most_depth = 0;
    const Range all{0, grid_.plane.size};
    Track(line, grid_.plane).walk(all, all, [&](Index row, Index cell, double length) {
      const double depth = depth_at_axis +
                           depth_step.x() * grid_.plane.x(static_cast<double>(cell)) +
                           depth_step.y() * grid_.plane.y(static_cast<double>(row));
      least_depth = std::min(least_depth, depth);
      most_depth = std::max(most_depth, depth);
      const double magnification = rows_per_voxel / depth;
      crossings.push_back({(row * all.end + cell) * grid_.slices, static_cast<float>(length),
                           magnification, level_place - magnification * level_slice});
    });
    if (!crossings.empty()) {
      const Eigen::Array2d depths = Eigen::Array2d(least_depth, most_depth) / rows_per_voxel;
      keep_slices(level_slice + (-level_place * depths).minCoeff(),
                  level_slice + ((geometry_.rows - level_place) * depths).maxCoeff());
    }
  }

  [[nodiscard]] double slope(Index row) const {
    return first_slope + static_cast<double>(row) * slope_per_row;
  }

  std::vector<Crossing> crossings;
  /// The slices that each of them has.
  int slices = 0;
  /// The crossings count rows from the top, which may be the last one.
  bool runs_upward = false;
  double first_slope = 0;
  double slope_per_row = 0;

 private:
  /// Leaves out the slices that no ray meets, which in a helix are most.
  void keep_slices(double top, double bottom) {
    const auto first = static_cast<int>(std::clamp<double>(top, 0, grid_.slices));
    slices = static_cast<int>(std::clamp<double>(std::ceil(bottom), first, grid_.slices)) - first;
    crossings.resize(slices > 0 ? crossings.size() : 0);
    for (std::size_t at = 0; first > 0 && at < crossings.size(); ++at) {
      crossings[at].first_voxel += first;
      crossings[at].top += first * crossings[at].magnification;
    }
  }

  const Acquisition& geometry_;
  const VolumeGrid& grid_;
};

class ColumnWalker final : public BundleWalker {
 public:
  ColumnWalker(const Acquisition& geometry, const VolumeGrid& grid)
      : is_cone_(geometry.cone),
        path_(geometry, grid),
        voxels_(grid.slices),
        rows_(geometry.rows),
        row_numbers_(
            Eigen::ArrayXf::LinSpaced(geometry.rows, 0, static_cast<float>(geometry.rows - 1))) {}

  float* enter(const ViewPose& pose, Range columns) override {
    path_.trace(pose, columns.begin);
    secants_ = (1 + (static_cast<float>(path_.first_slope) +
                     static_cast<float>(path_.slope_per_row) * row_numbers_)
                        .square())
                   .sqrt();
    return rows_.data();
  }

  void project(const Vector& volume) override {
    begin_sums();
    kernels_.project(path_.crossings, sizes(), volume.data(), voxels_.data(), rows_.data());
    end_sums();
    rows_.values() *= secants_;
  }

  void square() override {
    voxels_.values().setOnes();
    begin_sums();
    kernels_.square(path_.crossings, sizes(), voxels_.data(), rows_.data());
    end_sums();
    rows_.values() *= secants_.square();
  }

  void spread(Vector& volume) override {
    rows_.values() *= secants_;
    turn_rows();
    kernels_.spread(path_.crossings, sizes(), rows_.data(), volume.data());
  }

  /// A voxel's shadow of m rows adds length² × m to the mass. A ray's own part of that is least if
  /// two voxels meet in its middle.
  void bound_coupling(RayBundle& rays) const override {
    double coupling = 0;
    double mass = 0;
    for (const Crossing& crossing : path_.crossings) {
      const double m = crossing.magnification;
      const double squared = crossing.length * crossing.length;
      coupling += squared * (m < 1 ? m * m / 2 : m - 0.5);
      mass += squared * m;
    }
    const double steepest = std::pow(secants_.maxCoeff(), 2);
    rays.coupling = is_cone_ ? static_cast<float>(steepest * coupling) : 0;
    rays.mass = static_cast<float>(steepest * mass);
  }

 private:
  [[nodiscard]] ColumnSizes sizes() const {
    return {path_.slices, static_cast<int>(row_numbers_.size())};
  }
  void begin_sums() {
    rows_.values().setZero();
    std::fill_n(voxels_.data() + path_.slices, column_padding, 0.0F);
  }
  void end_sums() {
    rows_.clear_padding();
    turn_rows();
  }
  void turn_rows() {
    if (path_.runs_upward) {
      rows_.values().reverseInPlace();
    }
  }

  bool is_cone_;
  ColumnKernels kernels_ = column_kernels();
  ColumnPath path_;
  PaddedColumn voxels_;
  PaddedColumn rows_;
  Eigen::ArrayXf row_numbers_;
  Eigen::ArrayXf secants_;
};

void plain_column_row(const Acquisition& geometry, const VolumeGrid& grid, int view, int ray,
                      int row, std::vector<Weight>& weights) {
  ColumnPath path(geometry, grid);
  path.trace(geometry.pose(view), ray);
  const double secant = std::hypot(1, path.slope(row));
  const double place = path.runs_upward ? geometry.rows - 1 - row : row;
  for (const auto& [first_voxel, length, magnification, top] : path.crossings) {
    const double from = std::max((place - top) / magnification, 0.0);
    const double to = std::min<double>((place + 1 - top) / magnification, path.slices);
    for (auto slice = static_cast<int>(std::min(from, to + 1)); from < to && slice < to; ++slice) {
      const double shared = std::min(to, slice + 1.0) - std::max<double>(from, slice);
      weights.push_back(
          {static_cast<int>(first_voxel + slice), length * secant * magnification * shared});
    }
  }
}

}  // namespace

const RayModel column_model{
    [](const Acquisition& geometry, const VolumeGrid& grid) -> std::unique_ptr<BundleWalker> {
      return std::make_unique<ColumnWalker>(geometry, grid);
    },
    plain_column_row, 1.001 * std::numbers::sqrt2, 0, 1};

bool suits_columns(const Acquisition& geometry, const VolumeGrid& grid) {
  // A column may leave its vertical plane by a thousandth of a pixel.
  const double tolerance = 1e-3 / std::max(geometry.rows, geometry.plane.rays);
  const double half = 0.505 * grid.plane.size * grid.plane.pixel;
  for (int view = 0; view < geometry.plane.views(); ++view) {
    const ViewPose pose = geometry.pose(view);
    const Eigen::Vector2d facing(-pose.across.y(), pose.across.x());
    const bool has_sound_source =
        geometry.plane.fan ? std::abs(facing.dot(pose.source.head<2>())) > half * facing.lpNorm<1>()
                           : std::abs(pose.source.z()) < tolerance;
    if (!has_sound_source || pose.down.head<2>().norm() > tolerance * pose.down.norm() ||
        std::abs(pose.across.z()) > tolerance * pose.across.norm()) {
      return false;
    }
  }
  return true;
}

}  // namespace suptomo
