#include "tomography/analytic/sampled_residual.hpp"

#include "core/vector_math.hpp"
#include "projector/stacks/stack_projector.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {

int sampled_views(int views, Index voxels) {
  constexpr Index most_voxel_views = Index{1} << 26;
  constexpr Index fewest_views = 4;
  return static_cast<int>(
      std::min<Index>(views, std::max(most_voxel_views / voxels, fewest_views)));
}

SampledResidual::SampledResidual(const Acquisition& geometry,
                                 const std::function<Vector(int view)>& read, Index voxels)
    : all_views_(geometry.plane.views()) {
  const Index count = sampled_views(all_views_, voxels);
  std::vector<Index> views(count);
  residual_.resize(count * geometry.view_size());
  parallel_for(count, [&](Index index) {
    // Each equal share of the views gives one. Its place there varies, because evenly spaced views
    // would often run along the pixels, where the residual is not typical.
    const Index first = index * all_views_ / count;
    const Index share = (index + 1) * all_views_ / count - first;
    const double place = std::fmod(static_cast<double>(index + 1) * std::numbers::phi, 1.0);
    const auto view =
        static_cast<int>(first + static_cast<Index>(place * static_cast<double>(share)));
    views[index] = view;
    by_view(residual_, geometry.view_size()).col(index) = read(view);
  });
  geometry_ = geometry.upright().with_views(views);
  residual_ = geometry_.pack(std::move(residual_));
}

void SampledResidual::subtract(const VolumeGrid& grid, const Vector& image) {
  if (!geometry_.cone && geometry_.is_circle()) {
    residual_ -= PixelProjector(geometry_.plane, grid.plane).forward(image);
    return;
  }
  const StackProjector projector(geometry_, grid);
  projector.project_bundles(projector.all_views(), image,
                            [&](RayBundle& rays) { rays.of(residual_) -= rays.values; });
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
