// The fit of a flawed scan: min ½ Σ w (b − d − r − A K x)² + μ φ(x), over the image x and the
// offsets d and r of ArtifactModel. K is the DetectorBlur, or 1. With the step η, each pass is
//
//     y = x + m (x − x_previous)                          momentum
//     y = prox of η μ φ at y                              in every second pass, of y's mirror image
//     z = K y
//     z += η w (b − d − r − ⟨a, z⟩) a / (1 + η w ‖a‖²)    for one ray a after another
//     x = y + K (z − K y), clipped to the box
//     the outliers, d and r are fitted to what x leaves unexplained
//
// The fourth line is the proximal map of one ray's term, which makes this an incremental proximal
// method (Bertsekas, 2011). It reaches the minimum as η falls.

#include "tomography/fit/corrected_fit.hpp"

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "solvers/algorithms/system.hpp"
#include "tomography/fit/fit_schedule.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

double weighted_norm(const Vector& values, const Vector& weights) {
  return std::sqrt(sum_chunks(values.size(), [&](Range chunk) {
    return (chunk.of(weights) * chunk.of(values).square()).cast<double>().sum();
  }));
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

WeightedArt::WeightedArt(const Projector& projector, ArtifactModel& flaws,
                         const AlgorithmOptions& options)
    : projector_(projector),
      blur_(projector.geometry(), projector.grid()),
      flaws_(flaws),
      order_(pass_order(projector, options.order)),
      lower_(static_cast<float>(options.lower)),
      upper_(static_cast<float>(options.upper)),
      squared_norms_(projector.squared_row_norms()),
      first_floor_(positive_quantile(flaws.count_weights(), 0.9)),
      proximity_(weighted_norm(flaws.corrected(), flaws.weights())),
      start_(Vector::Constant(projector.columns(), std::clamp(0.0F, lower_, upper_))),
      gains_(projector.rows()) {
  step_ = first_step_ = typical_relaxation(projector.grid(), projector.views()) /
                        positive_quantile(squared_norms_.cwiseProduct(flaws.count_weights()), 0.5);
}

void WeightedArt::apply(Vector& x) {
  const auto step = static_cast<float>(step_);
  const auto floor = weight_floor(first_floor_, passes_);
  ++passes_;
  for_chunks(gains_.size(), [&](Range chunk) {
    // The floor lifts the weight that the count gives. An outlier stays one.
    const auto lift = (floor / chunk.of(flaws_.count_weights()).max(1e-20F)).max(1.0F);
    const auto pull = step * chunk.of(flaws_.weights()) * lift;
    chunk.of(gains_) = pull / (1 + pull * chunk.of(squared_norms_));
  });
  sweep(x);
  clamp_values(x, lower_, upper_);
  if (unmeasured_ > 0) {
    --unmeasured_;
    return;
  }
  project(projector_, as_detected(x), residual_);
  flaws_.to_residual(residual_);
  flaws_.refit(residual_);
  proximity_ = weighted_norm(residual_, flaws_.weights());
}

const Vector& WeightedArt::as_detected(const Vector& x) {
  if (!blurs_) {
    return x;
  }
  blur_.apply(x, blurred_);
  return blurred_;
}

void WeightedArt::sweep(Vector& x) {
  const Sweep art{order_, flaws_.corrected(), gains_, 1, true};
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

double WeightedArt::gradient_noise() const {
  return flaws_.noise() * std::sqrt(dot(squared_norms_, flaws_.count_weights()) /
                                    static_cast<double>(projector_.columns()));
}

void WeightedArt::keep_state(const Archive& archive) {
  archive.keep("fit.passes", passes_);
  archive.keep("fit.proximity", proximity_);
  flaws_.keep_state(archive);
}

PenaltySteering::PenaltySteering(WeightedArt& algorithm, const Criterion& criterion, bool mirrors)
    : algorithm_(algorithm),
      side_(algorithm.side()),
      mirrors_(mirrors),
      map_(criterion.proximal_map()),
      mirrored_map_(criterion.proximal_map()),
      previous_(algorithm.start()) {
  require(map_ != nullptr, "the criterion has no proximal map: choose another one");
}

void PenaltySteering::perturb(Vector& x) {
  add_momentum(x, previous_, fit_inertia(passes_++));
  if (!mirrors_ || std::fmod(passes_, 2) == 0) {
    map_->apply(x, algorithm_.step() * weight_);
    return;
  }
  // TV's differences go right and down, so it makes edges along one diagonal more jagged than along
  // the other. In the mirror image it is the other way round.
  mirror(x, side_);
  mirrored_map_->apply(x, algorithm_.step() * weight_);
  mirror(x, side_);
}

void PenaltySteering::keep_state(const Archive& archive) {
  archive.keep("penalty.weight", weight_);
  archive.keep("penalty.passes", passes_);
  archive.keep("penalty.previous", previous_);
  map_->keep_state(archive);
  keep_under("mirrored.", *mirrored_map_, archive);
}

SliceFit::SliceFit(const ScanGeometry& geometry, const Grid& grid, const Measurements& readings,
                   Corrections in_use, const Recipe& options)
    : projector(geometry, grid),
      flaws(projector.geometry(), readings, in_use),
      algorithm(projector, flaws, options.basic),
      criterion(recipe_criterion(projector, flaws.corrected(), grid, options)),
      steering(algorithm, *criterion, !options.own.is_given()),
      first_weight_(largest_weight(projector.typical_solution_value(flaws.corrected()),
                                   algorithm.step(), algorithm.gradient_noise())) {
  algorithm.skip_measuring(blind_passes);
}

void SliceFit::advance(double weight, int passes, const std::function<void(int)>& on_pass) {
  steering.set_weight(weight);
  const auto count = [&](const Iteration& iteration) {
    if (iteration.number > 0) {
      on_pass(++passes_);
    }
    return true;
  };
  algorithm.set_start(superiorize(algorithm, steering, algorithm, {0, passes}, {count}).image);
}

}  // namespace suptomo
