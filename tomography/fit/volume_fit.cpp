// The fit of a flawed stack, by the passes of corrected_fit.cpp. A volume is too large to be fitted
// twice, so the choice of μ and the last fit are stages of one run, which a checkpoint can resume
// anywhere:
//
//     searching   μ is halved from far too large, while held-out detector columns judge it
//     settling    all rays, at the chosen μ; the residual at its end gives ε
//     closing     the step shrinks, and the run ends once it is compatible

#include "tomography/fit/volume_fit.hpp"

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "tomography/calibrate/diagnosis.hpp"
#include "tomography/fit/artifact_measures.hpp"
#include "tomography/fit/corrected_run.hpp"
#include "tomography/fit/fit_schedule.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/unknowns.hpp"

namespace suptomo {
namespace {

// These lengths were chosen on simulated ellipsoids of seed 7, as the fewest passes that cost no
// more than a few percent of the error.
constexpr int passes_per_trial = 4;
constexpr int passes_to_settle = 8;
constexpr int passes_to_close = 14;

/// With a μ below this multiple of the noise's pull, single voxels break loose.
constexpr double quiet_weight = 0.7;

}  // namespace

VolumeFit::VolumeFit(const WeightedStack& stack, const VolumeGrid& grid, const StackSurvey& survey,
                     bool automatic, const Recipe& options, std::optional<double> weight)
    : stack_(stack),
      grid_(grid),
      survey_(survey),
      automatic_(automatic && stack.geometry.plane.rays >= fewest_rays_for_artifacts),
      max_iterations_(options.max_iterations),
      given_epsilon_(options.epsilon),
      algorithm_(stack, survey.region.widened(grid), survey.corrections, options.basic),
      criterion_(recipe_criterion(algorithm_.system(), stack.values,
                                  unknowns_as_image(algorithm_.system()), options)),
      map_(criterion_->proximal_map()),
      first_weight_(largest_weight(algorithm_.system().typical_solution_value(stack.values),
                                   algorithm_.step(), algorithm_.gradient_noise() / 2)),
      search_(first_weight_, algorithm_.gradient_noise()),
      chosen_weight_(weight.value_or(0)),
      weight_(first_weight_),
      previous_(algorithm_.start()) {
  require(map_ != nullptr, "the criterion has no proximal map: choose another one");
}

Result VolumeFit::run(const Monitor& monitor) {
  // The loop shows only the proximities that were measured, and ε is this steering's own.
  const auto show = [&](Iteration iteration) {
    if (iteration.number > 0 && !measures(stage_passes_)) {
      iteration.proximity.reset();
    }
    return !monitor.callback || monitor.callback(iteration);
  };
  Result result =
      superiorize(algorithm_, *this, algorithm_,
                  {std::numeric_limits<double>::max(), max_iterations_}, {show, monitor.resume});
  if (!measures(stage_passes_)) {
    result.summary.proximity = algorithm_.measure(result.image, false);
  }
  if (result.summary.status == Status::compatible && result.summary.proximity > epsilon_) {
    result.summary.status = Status::stalled;
  }
  result.summary.epsilon = epsilon_ > 0 ? std::optional(epsilon_) : given_epsilon_;
  return result;
}

std::int64_t VolumeFit::stage_length() const {
  return stage_ == searching  ? passes_per_trial
         : stage_ == settling ? passes_to_settle
                              : passes_to_close;
}

/// Measuring takes a third of a pass. It is needed at the end of a stage, and to fit the offsets.
bool VolumeFit::measures(std::int64_t pass) const {
  const std::int64_t left = stage_length() - pass;
  return left <= 0 || left % (algorithm_.fits_rings() ? 2 : 3) == 0;
}

void VolumeFit::perturb(Vector& x) {
  const double closed = stage_ == closing ? std::min(1.0, static_cast<double>(stage_passes_ + 1) /
                                                              static_cast<double>(stage_length()))
                                          : 0;
  algorithm_.set_step(std::pow(last_step, closed));
  add_momentum(x, previous_, fit_inertia(passes_++));
  map_->apply(x, algorithm_.step() * weight_);
  algorithm_.prepare_pass(stage_ == searching && chosen_weight_ == 0, measures(++stage_passes_));
}

Steering::Verdict VolumeFit::review(const Iteration& iteration) {
  const std::int64_t overtime = stage_passes_ - stage_length();
  if (overtime < 0) {
    return Verdict::unfinished;
  }
  const double proximity = iteration.proximity.value_or(0);
  if (stage_ == searching) {
    end_trial();
  } else if (stage_ == settling) {
    epsilon_ = given_epsilon_.value_or(epsilon_margin * proximity);
    begin(closing);
  } else if (proximity <= epsilon_) {
    return Verdict::may_stop;
  } else {
    weight_ *= overtime_fall;
    if (stall_.stalled(static_cast<double>(overtime), proximity)) {
      return Verdict::stalled;
    }
  }
  return Verdict::unfinished;
}

void VolumeFit::end_trial() {
  begin(searching);
  if (chosen_weight_ > 0) {  // It was given, and is only approached.
    weight_ = std::max(weight_ / 2, chosen_weight_);
    begin(weight_ > chosen_weight_ ? searching : settling);
    return;
  }
  const PassMeasures& seen = algorithm_.measures();
  search_.add(seen.held_out_loss);
  // The offsets are judged at the best μ. A larger one leaves the object's edges in the residual,
  // and a smaller one lets the volume take up the rings.
  if (least_error_ == 0 || seen.held_out_error < least_error_) {
    least_error_ = seen.held_out_error;
    ring_evidence_ = seen.ring_evidence;
    drift_evidence_ = seen.drift_evidence;
  }
  const bool shows_rings = ring_evidence_ > least_evidence || survey_.corrections.rings;
  if (search_.goes_on()) {
    weight_ = search_.next();
    algorithm_.use_offsets(algorithm_.fits_rings() || (automatic_ && shows_rings),
                           algorithm_.fits_drift());
    return;
  }
  if (automatic_) {
    algorithm_.use_offsets(shows_rings, drift_evidence_ > least_evidence);
  }
  weight_ = chosen_weight_ = weight_for_image(stack_.geometry.plane, grid_.plane, search_.best(),
                                              quiet_weight * algorithm_.gradient_noise());
  begin(settling);
}

int VolumeFit::likely_passes() const {
  constexpr int usual_search = 7 * passes_per_trial;
  const auto done = static_cast<int>(passes_);
  const int in_stage = static_cast<int>(std::max<std::int64_t>(stage_length() - stage_passes_, 1));
  const int passes =
      stage_ == searching
          ? std::max(usual_search, done + in_stage) + passes_to_settle + passes_to_close
          : done + in_stage + (stage_ == settling ? passes_to_close : 0);
  return std::min(passes, max_iterations_);
}

void VolumeFit::begin(Stage stage) {
  stage_ = stage;
  stage_passes_ = 0;
}

void VolumeFit::keep_state(const Archive& archive) {
  archive.keep("volume.stage", stage_);
  archive.keep("volume.stage_passes", stage_passes_);
  archive.keep("volume.passes", passes_);
  archive.keep("volume.chosen_weight", chosen_weight_);
  archive.keep("volume.weight", weight_);
  archive.keep("volume.epsilon", epsilon_);
  archive.keep("volume.least_error", least_error_);
  archive.keep("volume.ring_evidence", ring_evidence_);
  archive.keep("volume.drift_evidence", drift_evidence_);
  archive.keep("volume.previous", previous_);
  search_.keep_state(archive);
  map_->keep_state(archive);
  stall_.keep_state(archive);
}

FitPlan VolumeFit::plan() const {
  FitPlan plan{survey_.corrections, survey_.region.margin, chosen_weight_};
  plan.corrections.rings = algorithm_.fits_rings();
  plan.corrections.drift = algorithm_.fits_drift();
  return plan;
}

std::vector<FoundFlaw> VolumeFit::found_artifacts() const {
  return listed_artifacts(plan(), grid_.plane,
                          {.rings = algorithm_.rings(),
                           .drift = algorithm_.drift(),
                           .outliers = stack_.outliers,
                           .dead = stack_.dead,
                           .weight_span = stack_.weight_span});
}

std::optional<Warning> VolumeFit::misfit_warning() const {
  const double signal = signal_size(stack_.sample(stack_.values), stack_.geometry.plane.rays) *
                        std::sqrt(stack_.sample(stack_.weights).mean());
  return signal > 0 && stage_ != searching
             ? check_prediction(least_error_ * stack_.noise / signal, stack_.noise / signal)
             : std::nullopt;
}

std::optional<Warning> check_blank(const WeightedStack& stack, const VolumeGrid& grid,
                                   const Vector& volume) {
  // Of the line integrals, the densest slice gives their mean. That is small beside a thin wire's
  // own.
  constexpr double thin_wire = 5;
  const ScanGeometry& plane = stack.geometry.plane;
  Eigen::ArrayXd masses = Eigen::ArrayXd::Zero(grid.slices);
  for (Index first = 0; first < volume.size(); first += grid.slices) {
    masses += volume.segment(first, grid.slices).array().abs().cast<double>();
  }
  const double mean =
      masses.maxCoeff() * std::pow(grid.plane.pixel, 2) / (plane.rays * plane.spacing_at_axis());
  return check_blank(thin_wire * mean, stack.sample(stack.values), plane.rays);
}

}  // namespace suptomo
