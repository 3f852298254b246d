#include "tomography/analytic/sampled_residual.hpp"

#include <suptomo/volume_projector.hpp>

#include "core/vector_math.hpp"
#include "projector/column_passes.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {

int sampled_views(int views, Index voxels) {
  constexpr Index most_voxel_views = Index{1} << 26;
  constexpr Index fewest_views = 4;
  return static_cast<int>(
      std::min<Index>(views, std::max(most_voxel_views / voxels, fewest_views)));
}

SampledResidual::SampledResidual(const StackGeometry& geometry,
                                 const std::function<Vector(int view)>& read, Index voxels)
    : geometry_(geometry.upright()), all_views_(geometry.plane.views()) {
  const Index count = sampled_views(all_views_, voxels);
  geometry_.plane.angles.resize(count);
  residual_.resize(geometry_.size());
  parallel_for(count, [&](Index index) {
    // Each equal share of the views gives one. Its place there varies, because evenly spaced views
    // would often run along the pixels, where the residual is not typical.
    const Index first = index * all_views_ / count;
    const Index share = (index + 1) * all_views_ / count - first;
    const double place = std::fmod(static_cast<double>(index + 1) * std::numbers::phi, 1.0);
    const auto view =
        static_cast<int>(first + static_cast<Index>(place * static_cast<double>(share)));
    geometry_.plane.angles[index] = geometry.plane.angles[view];
    by_view(residual_, geometry_.view_size()).col(index) = read(view);
  });
  residual_ = geometry_.pack(std::move(residual_));
}

void SampledResidual::subtract(const VolumeGrid& grid, const Vector& image) {
  if (!geometry_.cone) {
    residual_ -= PixelProjector(geometry_.plane, grid.plane).forward(image);
    return;
  }
  const VolumeProjector projector(geometry_, grid);
  project_columns(projector, projector.all_views(), image, [&](ColumnRays& rays) {
    residual_.segment(rays.first, geometry_.rows).array() -= rays.values;
  });
}

double SampledResidual::norm() const {
  return suptomo::norm(residual_) * std::sqrt(1.0 * all_views_ / geometry_.plane.views());
}

std::optional<int> SampledResidual::views() const {
  return geometry_.plane.views() < all_views_ ? std::optional(geometry_.plane.views())
                                              : std::nullopt;
}

Vector SampledResidual::middle_row() const {
  return by_view(residual_, geometry_.rows).row(geometry_.rows / 2).transpose();
}

}  // namespace suptomo
