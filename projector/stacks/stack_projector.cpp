#include "projector/stacks/stack_projector.hpp"

#include <Eigen/Geometry>

#include "core/require.hpp"
#include "core/scratch.hpp"
#include "projector/rows.hpp"
#include "projector/stacks/ray_models.hpp"

namespace suptomo {
namespace {

/// Gives the columns of the detector over which the model's reach goes. Within the grid, their
/// planes are closest near the source, and at the detector's ends.
double columns_in_reach(const Acquisition& geometry, const ViewPose& pose, const VolumeGrid& grid,
                        const RayModel& model) {
  double least_depth = 1;
  if (geometry.plane.fan) {
    const Eigen::Vector3d normal = pose.across.cross(pose.down);
    const Eigen::Vector3d per_depth = normal / normal.dot(pose.origin - pose.source);
    // A ray's weights reach two voxels past the grid.
    const Eigen::Vector3d half =
        grid.plane.pixel / 2 *
        Eigen::Vector3d(grid.plane.size + 4, grid.plane.size + 4, grid.slices + 4);
    least_depth = per_depth.dot(Eigen::Vector3d(0, 0, grid.height) - pose.source) -
                  per_depth.cwiseAbs().dot(half);
  }
  double most = 0;
  for (const int column : {-1, geometry.plane.rays - 1}) {
    const Ray one = geometry.ray(pose, column, 0);
    const Ray next = geometry.ray(pose, column + 1, 0);
    const Eigen::Vector3d step = next.point + next.direction - one.point - one.direction;
    const Eigen::Vector3d normal = one.direction.cross(pose.down).normalized();
    const double reach = model.reach + model.reach_along_z * std::abs(normal.z());
    most = std::max(
        most, reach * grid.plane.pixel / std::max(std::abs(step.dot(normal)) * least_depth, 1e-30));
  }
  return most;
}

int band_width(const Acquisition& geometry, const VolumeGrid& grid, const RayModel& model) {
  int width = independent_stride(geometry.plane, grid.plane, model.reach * grid.plane.pixel);
  for (int view = 0; view < geometry.plane.views() && !geometry.is_circle(); ++view) {
    const double columns = columns_in_reach(geometry, geometry.pose(view), grid, model);
    width = std::max(width, static_cast<int>(std::min<double>(columns + 1, max_rays)));
  }
  return std::max({width, 4, geometry.rows == 1 ? model.columns_in_a_row : 1});
}

}  // namespace

StackProjector::StackProjector(Acquisition geometry, const VolumeGrid& grid)
    : geometry_(std::move(geometry)), grid_(grid) {
  require_projectable(geometry_, grid_);
  // The column kernels would fill one lane of each vector with a slice.
  const bool has_columns =
      geometry_.is_circle() || (!is_slice() && suits_columns(geometry_, grid_));
  require(has_columns || geometry_.cone || is_slice(),
          "a source passes too near the grid for joined slices: leave out --joint");
  model_ = has_columns ? &column_model : &joseph_model;
  band_width_ = band_width(geometry_, grid_, *model_);
}

void StackProjector::row(Index index, std::vector<Weight>& weights) const {
  const Index line = index / geometry_.rows;
  weights.clear();
  model_->plain_row(geometry_, grid_, static_cast<int>(line / geometry_.plane.rays),
                    static_cast<int>(line % geometry_.plane.rays),
                    static_cast<int>(index % geometry_.rows), weights);
}

std::vector<int> StackProjector::unknown_lengths() const {
  const int size = grid_.plane.size;
  return is_slice() && !geometry_.is_circle() ? std::vector{size, size}
                                              : std::vector{size, size, grid_.slices};
}

Shape StackProjector::detector_lines() const {
  return is_slice() ? geometry_.plane.shape()
                    : Shape{static_cast<int>(rows() / geometry_.rows), geometry_.rows};
}

double StackProjector::typical_solution_value(const Vector& data) const {
  require_size("the data", data, rows());
  return typical_attenuation(PlainProjector(geometry_.plane, grid_.plane), data);
}

std::vector<int> StackProjector::views_by_direction() const {
  return PlainProjector(geometry_.plane, grid_.plane).views_by_direction();
}

/// If `writes`, all even bands of a view come before its odd ones, so that the threads never meet.
void StackProjector::walk(std::span<const int> views, bool writes,
                          const std::function<void(BundleWalker&, RayBundle&)>& visit) const {
  const Index rays = geometry_.plane.rays;
  const Index rows = geometry_.rows;
  const Index bands = (rays + band_width_ - 1) / band_width_;
  const Index at_once = rows == 1 ? model_->columns_in_a_row : 1;
  const int rounds = writes ? 2 : 1;
  parallel(std::min(bands / rounds, columns() / values_per_thread), [&](const Worker& worker) {
    const std::unique_ptr<BundleWalker> walker = model_->make_walker(geometry_, grid_);
    const auto walk_band = [&](int view, const ViewPose& pose, Index band) {
      check_interruption();
      const Index end = std::min((band + 1) * band_width_, rays);
      for (Index first = band * band_width_; first < end; first += at_once) {
        const Range taken{first, std::min(first + at_once, end)};
        RayBundle bundle{view,
                         {taken.begin * rows, taken.end * rows},
                         (view * rays + first) * rows,
                         {walker->enter(pose, taken), taken.size() * rows}};
        visit(*walker, bundle);
      }
    };
    for (const int view : views) {
      const ViewPose pose = geometry_.pose(view);
      for (int round = 0; round < rounds; ++round) {
        for (int band = round + rounds * worker.id; band < bands; band += rounds * worker.team) {
          walk_band(view, pose, band);
        }
        if (writes) {
          worker.wait_for_team();
        }
      }
    }
  });
}

void StackProjector::project_bundles(std::span<const int> views, const Vector& volume,
                                     const BundleVisitor& use) const {
  walk(views, false, [&](BundleWalker& walker, RayBundle& rays) {
    walker.project(volume);
    use(rays);
  });
}

void StackProjector::spread_bundles(std::span<const int> views, Vector& volume,
                                    const BundleVisitor& fill) const {
  walk(views, true, [&](BundleWalker& walker, RayBundle& rays) {
    fill(rays);
    walker.spread(volume);
  });
}

void StackProjector::sweep_bundles(std::span<const int> views, Vector& volume,
                                   const BundleVisitor& correct) const {
  walk(views, true, [&](BundleWalker& walker, RayBundle& rays) {
    walker.project(volume);
    walker.bound_coupling(rays);
    correct(rays);
    walker.spread(volume);
  });
}

void StackProjector::forward_views(std::span<const int> chosen, const Vector& image,
                                   Vector& data) const {
  check_call(*this, chosen, image, data);
  project_bundles(chosen, image, [&](RayBundle& rays) { rays.of(data) = rays.values; });
}

void StackProjector::back_views(std::span<const int> chosen, const Vector& data,
                                Vector& image) const {
  image.resize(columns());
  check_call(*this, chosen, image, data);
  for_chunks(image.size(), [&](Range chunk) { chunk.of(image).setZero(); });
  spread_bundles(chosen, image, [&](RayBundle& rays) { rays.values = rays.of(data); });
}

void StackProjector::sweep(const Sweep& update, Vector& image) const {
  check_call(*this, update.views, image, update.data);
  require_size("the gains", update.gains, rows());
  const auto correct = [&](RayBundle& rays) {
    const auto gains = rays.of(update.gains);
    rays.values = static_cast<float>(update.relaxation) * gains / (1 + gains * rays.coupling) *
                  (rays.of(update.data) - rays.values);
  };
  if (update.row_by_row) {
    sweep_bundles(update.views, image, correct);
    return;
  }
  ScratchArray<StackProjector> memory(geometry_.view_size());
  Vector& corrections = *memory;
  for (const int& view : update.views) {
    project_bundles({&view, 1}, image, [&](RayBundle& rays) {
      correct(rays);
      rays.pixels.of(corrections) = rays.values;
    });
    spread_bundles({&view, 1}, image,
                   [&](RayBundle& rays) { rays.values = rays.pixels.of(corrections); });
  }
}

Vector StackProjector::squared_row_norms() const {
  Vector norms(rows());
  walk(all_views(), false, [&](BundleWalker& walker, RayBundle& rays) {
    walker.square();
    rays.of(norms) = rays.values;
  });
  return norms;
}

std::shared_ptr<const LinearOperator> slice_system(const Acquisition& slice,
                                                   const PixelProjector& plane) {
  if (slice.is_circle()) {
    return std::make_shared<PixelProjector>(plane);
  }
  return std::make_shared<StackProjector>(
      Acquisition{{.plane = slice.plane, .rows = 1, .cone = false}, slice.orbit},
      VolumeGrid{plane.grid(), 1});
}

void require_projectable(const Acquisition& geometry, const VolumeGrid& grid) {
  geometry.validate(grid);
  require(grid.voxels() <= most_projected_voxels,
          "{} slices of {} x {} voxels are too many: give fewer --slices, or a larger --pixel with "
          "a smaller --size",
          grid.slices, grid.plane.size, grid.plane.size);
  require(
      geometry.tilt.value == 0,
      "the detector is tilted: give the projector geometry.upright(), and the stack to retilt()");
}

double typical_attenuation(const PlainProjector& plane, const Vector& stack) {
  const Vector lengths = plane.forward(Vector::Ones(plane.columns()));
  const Index rows = stack.size() / lengths.size();
  double squares = 0;
  double weighted_lengths = 0;
  for (Index line = 0; line < lengths.size(); ++line) {
    const auto values = stack.segment(line * rows, rows);
    squares += values.squaredNorm();
    weighted_lengths += lengths[line] * values.cwiseAbs().sum();
  }
  const double value = squares / weighted_lengths;
  return std::isfinite(value) && value > 0 ? value : 1;
}

Vector project_stack(const Acquisition& geometry, const VolumeGrid& grid, const Vector& volume) {
  geometry.validate(grid);
  const Acquisition upright = geometry.upright();
  return geometry.unpack(
      retilt(StackProjector(upright, grid).forward(grid.pack(volume)), upright, geometry.tilt));
}

}  // namespace suptomo
