#include "tomography/fit/kernels.hpp"

#include "core/vector_math.hpp"
#include "projector/stacks/stack_projector.hpp"
#include "tomography/fit/detector_blur.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

/// Corrects one ray after another. A sinogram is small, so its data and gains are kept as arrays.
class SliceKernels final : public FitKernels {
 public:
  SliceKernels(std::shared_ptr<const LinearOperator> system, const PixelProjector& plane)
      : system_(std::move(system)), blur_(plane.geometry(), plane.grid()) {}

  [[nodiscard]] const LinearOperator& system() const override { return projector_; }
  [[nodiscard]] double blur_variance() const override { return blur_.variance(); }
  void use_blur(bool blurs) override { blurs_ = blurs; }

  void sweep(const ArtifactModel& artifacts, std::span<const int> views, float step, float floor,
             Vector& x) override {
    const Range rays{0, projector_.first_row(1)};
    parallel_for(std::ssize(views), [&](Index at) {
      const int view = views[at];
      by_view(data_, rays.end).col(view) = artifacts.corrected(view, rays);
      auto gains = by_view(gains_, rays.end).col(view);
      artifacts.weigh(view, rays, floor, gains);
      gains = step * gains / (1 + step * gains * by_view(squared_norms_, rays.end).col(view));
    });
    const Sweep art{views, data_, gains_, 1, true};
    if (!blurs_) {
      projector_.sweep(art, x);
      return;
    }
    copy(as_detected(x), change_);
    projector_.sweep(art, change_);
    add_scaled(change_, -1, blurred_, change_);
    blur_.apply(change_, blurred_);
    add_scaled(x, 1, blurred_, x);
  }

  Index project(const Vector& x, std::span<const int> views, Vector& projection) override {
    const Index rays = projector_.first_row(1);
    projector_.forward_views(views, as_detected(x), data_);
    projection.resize(data_.size());
    by_view(projection, rays).leftCols(std::ssize(views)) =
        by_view(data_, rays)(Eigen::indexing::all, views);
    return std::ssize(views);
  }

 private:
  const Vector& as_detected(const Vector& x) {
    if (!blurs_) {
      return x;
    }
    blur_.apply(x, blurred_);
    return blurred_;
  }

  std::shared_ptr<const LinearOperator> system_;
  const LinearOperator& projector_ = *system_;
  DetectorBlur blur_;
  bool blurs_ = false;
  Vector squared_norms_ = projector_.squared_row_norms();
  Vector data_ = Vector(projector_.rows());
  Vector gains_ = Vector(projector_.rows());
  Vector blurred_;
  Vector change_;
};

/// Corrects the rays of one detector column at once. A bound on the sum of a ray's inner products
/// with all rays of its column then takes the place of ‖a‖².
class VolumeKernels final : public FitKernels {
 public:
  VolumeKernels(const Acquisition& geometry, const VolumeGrid& grid) : projector_(geometry, grid) {}

  [[nodiscard]] const LinearOperator& system() const override { return projector_; }

  void sweep(const ArtifactModel& artifacts, std::span<const int> views, float step, float floor,
             Vector& x) override {
    projector_.sweep_bundles(views, x, [&](RayBundle& rays) {
      thread_local Eigen::ArrayXf weights;
      weights.resize(rays.pixels.size());
      artifacts.weigh(rays.view, rays.pixels, floor, weights);
      rays.values = (artifacts.corrected(rays.view, rays.pixels) - rays.values) * step * weights /
                    (1 + step * rays.mass * weights);
    });
  }

  Index project(const Vector& x, std::span<const int> views, Vector& projection) override {
    constexpr Index values_at_once = Index{1} << 18;
    const Index size = projector_.geometry().view_size();
    const Index most =
        std::clamp<Index>(std::max<Index>(values_at_once / size, 4), 1, projector_.views());
    const Index count = std::min(most, std::ssize(views));
    projection.resize(most * size);
    projector_.project_bundles(views.first(count), x, [&](RayBundle& rays) {
      const Index place = std::ranges::find(views, rays.view) - views.begin();
      projection.segment(rays.first + (place - rays.view) * size, rays.values.size()) = rays.values;
    });
    return count;
  }

 private:
  StackProjector projector_;
};

}  // namespace

std::unique_ptr<FitKernels> make_fit_kernels(const WeightedStack& stack, const VolumeGrid& grid,
                                             const PixelProjector& plane) {
  if (stack.is_slice()) {
    return std::make_unique<SliceKernels>(slice_system(stack.geometry, plane), plane);
  }
  return std::make_unique<VolumeKernels>(stack.geometry, grid);
}

}  // namespace suptomo
