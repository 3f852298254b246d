#include "projector/column_passes.hpp"

#include <numbers>

#include "projector/kernels/columns.hpp"
#include "projector/rows.hpp"

namespace suptomo {
namespace {

/// One thread's working memory, and the path of the detector column that it is at.
class ColumnWalker {
 public:
  explicit ColumnWalker(const PlainVolumeProjector& system)
      : system_(system),
        geometry_(system.geometry()),
        sizes_{system.grid().slices, geometry_.rows},
        voxels_(sizes_.slices),
        rows_(sizes_.rows),
        secants_(Eigen::ArrayXf::Ones(sizes_.rows)),
        squared_heights_(Eigen::ArrayXf::NullaryExpr(sizes_.rows, [&](Index row) {
          return static_cast<float>(
              std::pow(geometry_.position(0, static_cast<double>(row)).y(), 2));
        })) {}

  /// Traces a column, and gives its rays with any values.
  ColumnRays enter(int view, int ray) {
    const Index line = Index{view} * geometry_.plane.rays + ray;
    system_.plane().row(line, in_plane_);
    path_.clear();
    for (const auto& [pixel, length] : in_plane_) {
      path_.push_back({Index{pixel} * sizes_.slices, static_cast<float>(length)});
    }
    if (geometry_.cone && geometry_.plane.fan) {
      cast_shadows(view, ray, *geometry_.plane.fan);
    }
    return {view, ray, line * sizes_.rows, rows_.values()};
  }

  void project(const Vector& volume) {
    rows_.values().setZero();
    kernels_.project(path_, sizes_, volume.data(), voxels_.data(), rows_.data());
    rows_.values() *= secants_;
    rows_.clear_padding();
  }

  void square() {
    rows_.values().setZero();
    voxels_.values().setOnes();
    kernels_.square(path_, sizes_, voxels_.data(), rows_.data());
    rows_.values() *= secants_.square();
    rows_.clear_padding();
  }

  void spread(Vector& volume) {
    rows_.values() *= secants_;
    kernels_.spread(path_, sizes_, rows_.data(), volume.data());
  }

  /// A voxel's shadow of m rows adds length² × m to the mass. A ray's own part of that is least if
  /// two voxels meet in its middle.
  void bound_coupling(ColumnRays& rays) const {
    double coupling = 0;
    double mass = 0;
    for (const Crossing& crossing : path_) {
      const double m = crossing.magnification;
      const double squared = crossing.length * crossing.length;
      coupling += squared * (m < 1 ? m * m / 2 : m - 0.5);
      mass += squared * m;
    }
    const double steepest = std::pow(secants_.maxCoeff(), 2);
    rays.coupling = geometry_.cone ? static_cast<float>(steepest * coupling) : 0;
    rays.mass = static_cast<float>(steepest * mass);
  }

 private:
  void cast_shadows(int view, int ray, FanBeam fan) {
    const VolumeGrid& grid = system_.grid();
    const int size = grid.plane.size;
    const Eigen::Vector2d along = unit_vector(geometry_.plane.angles[view]);
    const double rows_at_unit_depth =
        grid.plane.pixel * fan.detector_distance / geometry_.row_pitch();
    const double voxels_above_source = grid.z(-0.5) / grid.plane.pixel;
    const double source_place = geometry_.source_row() + 0.5;
    for (std::size_t at = 0; at < path_.size(); ++at) {
      const int row = in_plane_[at].column / size;
      const double depth = fan.source_distance -
                           grid.plane.x(in_plane_[at].column - row * size) * along.y() +
                           grid.plane.y(row) * along.x();
      path_[at].magnification = rows_at_unit_depth / depth;
      path_[at].top = source_place - path_[at].magnification * voxels_above_source;
    }
    const double across = (ray - geometry_.plane.axis()) * geometry_.plane.spacing;
    const double squared_run = fan.detector_distance * fan.detector_distance + across * across;
    secants_ = (1 + squared_heights_ * static_cast<float>(1 / squared_run)).sqrt();
  }

  const PlainVolumeProjector& system_;
  const StackGeometry& geometry_;
  ColumnSizes sizes_;
  ColumnKernels kernels_ = column_kernels();
  std::vector<Weight> in_plane_;
  std::vector<Crossing> path_;
  PaddedColumn voxels_;
  PaddedColumn rows_;
  Eigen::ArrayXf secants_;
  Eigen::ArrayXf squared_heights_;
};

/// Calls visit(walker, rays) for each column of the views. The detector is cut into bands so wide
/// that only neighboring ones share voxels. If `writes`, all even bands of a view come before its
/// odd ones, so that the threads never meet.
template <class Visit>
void walk_columns(const PlainVolumeProjector& system, std::span<const int> views, bool writes,
                  const Visit& visit) {
  const ScanGeometry& scan = system.geometry().plane;
  const Grid& grid = system.grid().plane;
  const int width =
      std::max(independent_stride(scan, grid, 1.001 * std::numbers::sqrt2 * grid.pixel), 4);
  const int bands = (scan.rays + width - 1) / width;
  const int rounds = writes ? 2 : 1;
  parallel(std::min<Index>(bands / rounds, system.columns() / values_per_thread),
           [&](const Worker& worker) {
             ColumnWalker walker(system);
             for (const int view : views) {
               for (int round = 0; round < rounds; ++round) {
                 for (int band = round + rounds * worker.id; band < bands;
                      band += rounds * worker.team) {
                   check_interruption();
                   for (int ray = band * width; ray < std::min((band + 1) * width, scan.rays);
                        ++ray) {
                     ColumnRays rays = walker.enter(view, ray);
                     visit(walker, rays);
                   }
                 }
                 if (writes) {
                   worker.wait_for_team();
                 }
               }
             }
           });
}

}  // namespace

void project_columns(const PlainVolumeProjector& system, std::span<const int> views,
                     const Vector& volume, const ColumnVisitor& use) {
  walk_columns(system, views, false, [&](ColumnWalker& walker, ColumnRays& rays) {
    walker.project(volume);
    use(rays);
  });
}

void square_columns(const PlainVolumeProjector& system, const ColumnVisitor& use) {
  walk_columns(system, system.all_views(), false, [&](ColumnWalker& walker, ColumnRays& rays) {
    walker.square();
    use(rays);
  });
}

void spread_columns(const PlainVolumeProjector& system, std::span<const int> views, Vector& volume,
                    const ColumnVisitor& fill) {
  walk_columns(system, views, true, [&](ColumnWalker& walker, ColumnRays& rays) {
    fill(rays);
    walker.spread(volume);
  });
}

void sweep_columns(const PlainVolumeProjector& system, std::span<const int> views, Vector& volume,
                   const ColumnVisitor& correct) {
  walk_columns(system, views, true, [&](ColumnWalker& walker, ColumnRays& rays) {
    walker.project(volume);
    walker.bound_coupling(rays);
    correct(rays);
    walker.spread(volume);
  });
}

}  // namespace suptomo
