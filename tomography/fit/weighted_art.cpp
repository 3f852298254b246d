// The fit of a measured scan: min ½ Σ w (b − d − r − A K x)² + μ φ(x), over the image x and the
// offsets d and r of ArtifactModel. K is the DetectorBlur, or 1. With the step η, a pass over one
// of S subsets of the views is
//
//     y = x + m (x − x_previous)                          momentum
//     y = prox of η μ φ / S at y                          in every second pass, of y's mirror image
//     z = K y
//     z += η w (b − d − r − ⟨a, z⟩) a / (1 + η w ‖a‖²)    for one ray a after another
//     x = y + K (z − K y), kept within the constraints
//     the zingers, d and r are fitted to what x leaves unexplained
//
// The fourth line is the proximal map of one ray's term, which makes this an incremental proximal
// method (Bertsekas, 2011). It reaches the minimum as η falls.

#include "tomography/fit/weighted_art.hpp"

#include "core/vector_math.hpp"
#include "projector/axis_rows.hpp"
#include "tomography/sinogram/coverage.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {

WeightedArt::WeightedArt(const WeightedStack& stack, const VolumeGrid& grid,
                         const PixelProjector& projector, Corrections in_use, ViewOrder order,
                         Constraints bounds, double step_factor)
    : kernels(make_fit_kernels(stack, grid, projector)),
      artifacts(stack, in_use),
      constraints(std::move(bounds)),
      share_that_sees_(stack.geometry.share_that_sees(grid)),
      subsets_(kernels->system(), order, share_that_sees_) {
  const ScanGeometry& plane = stack.geometry.plane;
  // A ray's ‖a‖² is about that in the plane, times the rows of the detector that a voxel covers.
  const double rows_per_voxel =
      stack.geometry.cone ? grid.plane.pixel * rows_per_height(stack.geometry) : 1;
  const Vector norms = static_cast<float>(rows_per_voxel) * projector.squared_row_norms();
  const Vector weights = stack.sample(stack.weights);
  const Index sampled_rows = weights.size() / norms.size();
  const Vector weighted_norms = weights.cwiseProduct(norms.replicate(sampled_rows, 1));
  const double relaxation =
      std::clamp(step_options.relaxation_per_pixel_and_view * grid.plane.size * subsets() /
                     (share_that_sees_ * plane.views()),
                 step_options.least_relaxation, step_options.most_relaxation);
  quiet_share_ = std::min(step_options.most_relaxation / std::sqrt(subsets()) / relaxation, 1.0);
  first_floor_ = positive_quantile(weights, 0.9);
  const double missing = missing_wedge(plane.angles).value_or(MissingWedge{}).width / 180;
  bearable_momentum_ = std::lerp(step_options.low_momentum, step_options.momentum,
                                 missing > 0 ? 0 : 1 / std::sqrt(subsets()));
  step_ = first_step_ = std::lerp(1, prior_options.wedge_step, missing) * step_factor * relaxation /
                        positive_quantile(weighted_norms, 0.5);
  curvature_ = share_that_sees_ * rows_per_voxel * weighted_norms.cast<double>().sum() /
               static_cast<double>(sampled_rows * grid.plane.pixels());
  gradient_noise_ = stack.pure_noise * std::sqrt(curvature_);
}

Vector WeightedArt::start() const {
  if (start_.size() > 0) {
    return start_;
  }
  Vector blank = Vector::Zero(kernels->system().columns());
  constraints.enforce(blank);
  return blank;
}

Vector WeightedArt::residual_image(const Vector& x) {
  // A sweep with a very short step is a step along the gradient.
  constexpr float share = 0.005F;
  Vector moved = x;
  kernels->sweep(artifacts, subsets_.of_steps(0, subsets()), static_cast<float>(share / curvature_),
                 0, moved);
  constraints.enforce(moved);
  moved = (moved - x) / share;
  return moved;
}

void WeightedArt::prepare_pass(double step_fraction, Look look) {
  step_ = step_fraction * first_step_;
  next_look_ = look;
}

void WeightedArt::apply(Vector& x) {
  const double floor = first_floor_ * std::pow(step_options.floor_decay, passes_);
  kernels->sweep(artifacts, subsets_.of_step(passes_), static_cast<float>(step_),
                 static_cast<float>(floor), x);
  constraints.enforce(x);
  if (++passes_ >= artifact_options.blind_passes && next_look_ != Look::none) {
    measure(x, next_look_, true);
  }
}

void WeightedArt::measure(const Vector& x, Look look, bool refits) {
  artifacts.measure(look == Look::upcoming
                        ? subsets_.of_steps(passes_, step_options.upcoming_subsets)
                    : look == Look::scoring ? subsets_.of_steps(0, step_options.scoring_subsets)
                                            : subsets_.of_steps(0, subsets()),
                    std::bind_front(&FitKernels::project, kernels.get(), std::cref(x)),
                    refits && passes_ > artifact_options.blind_passes);
  measured_pass_ = passes_;
}

void WeightedArt::keep_state(const Archive& archive) {
  archive.keep("fit.passes", passes_);
  archive.keep("fit.measured_pass", measured_pass_);
  artifacts.keep_state(archive);
}

}  // namespace suptomo
