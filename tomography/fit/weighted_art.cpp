// The fit of a measured scan: min ½ Σ w (b − d − r − A K x)² + μ φ(x), over the image x and the
// offsets d and r of ArtifactModel. K is the DetectorBlur, or 1. With the step η, each pass is
//
//     y = x + m (x − x_previous)                          momentum
//     y = prox of η μ φ at y                              in every second pass, of y's mirror image
//     z = K y
//     z += η w (b − d − r − ⟨a, z⟩) a / (1 + η w ‖a‖²)    for one ray a after another
//     x = y + K (z − K y), clipped to the box
//     the zingers, d and r are fitted to what x leaves unexplained
//
// The fourth line is the proximal map of one ray's term, which makes this an incremental proximal
// method (Bertsekas, 2011). It reaches the minimum as η falls.

#include "tomography/fit/weighted_art.hpp"

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

std::vector<int> pass_order(const LinearOperator& projector, ViewOrder order) {
  if (order == ViewOrder::sequential) {
    return projector.all_views();
  }
  const std::vector<int> ranked = projector.views_by_direction();
  std::vector<int> views = efficient_order(projector.views());
  std::ranges::transform(views, views.begin(), [&](int rank) { return ranked[rank]; });
  return views;
}

void mirror(Vector& image, int side) {
  parallel_for(side, [&](Index row) { image.segment(row * side, side).reverseInPlace(); });
}

/// Keeps a part's state under a prefix, so that a checkpoint can hold two parts of one kind.
void keep_under(const std::string& prefix, Stateful& part, const Archive& archive) {
  Checkpoint state;
  part.keep_state(Archive::saving(state));
  for (auto& [name, array] : state.arrays) {
    archive.keep(prefix + name, array);
  }
  for (auto& [name, number] : state.numbers) {
    archive.keep(prefix + name, number);
  }
  part.keep_state(Archive::restoring(state));
}

}  // namespace

WeightedArt::WeightedArt(const WeightedStack& stack, const VolumeGrid& grid, Corrections in_use,
                         const AlgorithmOptions& options, double step_factor)
    : kernels(make_fit_kernels(stack, grid)),
      artifacts(stack, in_use),
      order_(pass_order(kernels->system(), options.order)),
      lower_(static_cast<float>(options.lower)),
      upper_(static_cast<float>(options.upper)) {
  const ScanGeometry& plane = stack.geometry.plane;
  // A ray's ‖a‖² is about that in the plane, times the rows of the detector that a voxel covers.
  const double rows_per_voxel =
      stack.geometry.cone
          ? grid.plane.pixel * plane.spacing / plane.spacing_at_axis() / stack.geometry.row_pitch()
          : 1;
  const Vector norms = static_cast<float>(rows_per_voxel) * kernels->squared_plane_norms();
  const Vector weights = stack.sample(stack.weights);
  const Index sampled_rows = weights.size() / norms.size();
  const Vector weighted_norms = weights.cwiseProduct(norms.replicate(sampled_rows, 1));
  const double relaxation =
      std::clamp(step_options.relaxation_per_pixel_and_view * grid.plane.size / plane.views(),
                 step_options.least_relaxation, step_options.most_relaxation);
  first_floor_ = positive_quantile(weights, 0.9);
  step_ = first_step_ = step_factor * relaxation / positive_quantile(weighted_norms, 0.5);
  gradient_noise_ =
      stack.noise * std::sqrt(rows_per_voxel * weighted_norms.cast<double>().sum() /
                              static_cast<double>(sampled_rows * grid.plane.pixels()));
}

Vector WeightedArt::start() const {
  return start_.size() > 0
             ? start_
             : Vector::Constant(kernels->system().columns(), std::clamp(0.0F, lower_, upper_));
}

void WeightedArt::prepare_pass(double step_fraction, bool measures) {
  step_ = step_fraction * first_step_;
  measures_next_ = measures;
}

void WeightedArt::apply(Vector& x) {
  const double floor = first_floor_ * std::pow(step_options.floor_decay, passes_);
  kernels->sweep(artifacts, order_, static_cast<float>(step_), static_cast<float>(floor), x);
  clamp_values(x, lower_, upper_);
  if (++passes_ >= artifact_options.blind_passes && measures_next_) {
    measure(x, true);
  }
}

void WeightedArt::measure(const Vector& x, bool refits) {
  artifacts.measure(
      [&](Index first, Vector& projection) { return kernels->project(x, first, projection); },
      refits && passes_ > artifact_options.blind_passes);
  measured_pass_ = passes_;
}

void WeightedArt::keep_state(const Archive& archive) {
  archive.keep("fit.passes", passes_);
  archive.keep("fit.measured_pass", measured_pass_);
  artifacts.keep_state(archive);
}

PenaltySteering::PenaltySteering(const WeightedArt& algorithm, const Criterion& criterion,
                                 int mirrored_side)
    : algorithm_(algorithm),
      mirrored_side_(mirrored_side),
      map_(criterion.proximal_map()),
      mirrored_map_(mirrored_side > 0 ? criterion.proximal_map() : nullptr),
      previous_(algorithm.start()) {
  require(map_ != nullptr, "the criterion has no proximal map: choose another one");
}

void PenaltySteering::perturb(Vector& x) {
  const double ramp = std::min(1.0, static_cast<double>(passes_++) / step_options.momentum_ramp);
  add_momentum(x, previous_, static_cast<float>(step_options.momentum * ramp));
  if (!mirrored_map_ || passes_ % 2 == 0) {
    map_->apply(x, algorithm_.step() * weight);
    return;
  }
  // TV's differences go right and down, so it makes edges along one diagonal more jagged than along
  // the other. In the mirror image it is the other way round.
  mirror(x, mirrored_side_);
  mirrored_map_->apply(x, algorithm_.step() * weight);
  mirror(x, mirrored_side_);
}

void PenaltySteering::keep_state(const Archive& archive) {
  archive.keep("penalty.weight", weight);
  archive.keep("penalty.passes", passes_);
  archive.keep("penalty.previous", previous_);
  map_->keep_state(archive);
  if (mirrored_map_) {
    keep_under("mirrored.", *mirrored_map_, archive);
  }
}

}  // namespace suptomo
