#include "tomography/fit/schedule.hpp"

#include "core/require.hpp"

namespace suptomo {

FitSchedule::FitSchedule(WeightedArt& algorithm, PenaltySteering& penalty,
                         const ScheduleOptions& options, const Problem& problem, FitPlan plan)
    : algorithm_(algorithm),
      penalty_(penalty),
      options_(options),
      problem_(problem),
      plan_(std::move(plan)),
      blank_proximity_(algorithm.value({})),
      search_(problem.first_weight, algorithm.gradient_noise()) {
  require_nonnegative("the planned weight", plan_.weight);
  if (plan_.weight == 0) {
    begin(searching, problem.first_weight);
    return;
  }
  const int halvings = std::max(std::ilogb(problem.first_weight / plan_.weight), 0);
  begin(halvings > 0 ? approaching : settling, std::ldexp(plan_.weight, halvings));
}

void FitSchedule::begin(Stage stage, double weight) {
  stage_ = stage;
  stage_passes_ = 0;
  penalty_.weight = weight;
  set_up_parts();
}

void FitSchedule::set_up_parts() {
  algorithm_.artifacts.hold_out(stage_ <= trying_blur);
  algorithm_.kernels->use_blur(stage_ == trying_blur || plan_.detector_blur);
}

std::int64_t FitSchedule::stage_length() const {
  return stage_ <= trying_blur   ? options_.trial_passes
         : stage_ == approaching ? options_.approach_passes
         : stage_ == settling    ? options_.settling_passes
                                 : options_.closing_passes;
}

void FitSchedule::perturb(Vector& x) {
  const std::int64_t left = std::max<std::int64_t>(stage_length() - ++stage_passes_, 0);
  const double closed =
      stage_ == closing ? 1 - static_cast<double>(left) / options_.closing_passes : 0;
  algorithm_.prepare_pass(std::pow(step_options.last_step, closed),
                          left % options_.measure_every == 0);
  penalty_.perturb(x);
}

Steering::Verdict FitSchedule::review(const Iteration& iteration) {
  const std::int64_t overtime = stage_passes_ - stage_length();
  if (overtime < 0) {
    return Verdict::unfinished;
  }
  const double proximity = iteration.proximity.value_or(0);
  if (stage_ <= trying_blur) {
    end_trial();
  } else if (stage_ == approaching) {
    const double weight = std::max(penalty_.weight / 2, plan_.weight);
    begin(weight > plan_.weight ? approaching : settling, weight);
  } else if (stage_ == settling) {
    // A fit that has run away must not set its own goal.
    epsilon_ = problem_.epsilon.value_or(weight_options.epsilon_margin *
                                         std::min(proximity, blank_proximity_));
    begin(closing, plan_.weight);
  } else if (proximity <= epsilon_) {
    stage_ = ended;
  } else {
    penalty_.weight *= weight_options.overtime_fall;
    if (stall_.stalled(static_cast<double>(overtime), proximity)) {
      return Verdict::stalled;
    }
  }
  return stage_ >= last_stage_ ? Verdict::converged : Verdict::unfinished;
}

void FitSchedule::end_trial() {
  // A mild denoiser does the same at all large weights, and their equal scores would end the
  // search.
  if (penalty_.is_saturated() &&
      penalty_.weight > weight_options.least_first_weight * problem_.first_weight) {
    search_ = WeightSearch(penalty_.weight / 2, algorithm_.gradient_noise());
    begin(static_cast<Stage>(stage_), search_.next());
    return;
  }
  ArtifactModel& artifacts = algorithm_.artifacts;
  const ResidualMeasures& seen = artifacts.measures();
  search_.add(seen.held_out_loss);
  // The held-out score cannot judge rings: it likes them wherever pixels miss a round wall. So the
  // offsets are judged by their size, at the best μ. A larger one leaves the object's edges in the
  // residual, and a smaller one lets the image take up the rings.
  if (stage_ == searching && (least_error_ == 0 || seen.held_out_error < least_error_)) {
    least_error_ = seen.held_out_error;
    ring_evidence_ = seen.ring_evidence;
    drift_evidence_ = seen.drift_evidence;
  }
  if (stage_ == searching && problem_.judges_offsets) {
    const bool rings = ring_evidence_ > artifact_options.least_evidence || plan_.corrections.rings;
    const bool drift = drift_evidence_ > artifact_options.least_evidence;
    // Until the search ends, no offsets are given up.
    artifacts.use_offsets(rings || (search_.goes_on() && artifacts.in_use().rings),
                          drift || search_.goes_on());
  }
  if (search_.goes_on()) {
    begin(static_cast<Stage>(stage_), search_.next());
  } else {
    end_search();
  }
}

void FitSchedule::end_search() {
  const double variance = algorithm_.kernels->blur_variance();
  if (stage_ == searching) {
    sharp_weight_ = search_.best();
    sharp_score_ = search_.best_score();
    if (variance > weight_options.least_blur) {
      search_ = WeightSearch(4 * sharp_weight_, algorithm_.gradient_noise());
      begin(trying_blur, search_.next());
      return;
    }
  } else {
    plan_.detector_blur =
        search_.best_score() < (1 + weight_options.blur_allowance * variance) * sharp_score_;
  }
  plan_.weight = weight_for_image(problem_.plane, problem_.grid,
                                  plan_.detector_blur ? search_.best() : sharp_weight_,
                                  options_.quiet_weight * algorithm_.gradient_noise());
  begin(problem_.approaches_anew ? approaching : settling,
        (problem_.approaches_anew ? 2 : 1) * plan_.weight);
}

FitPlan FitSchedule::plan() const {
  FitPlan plan = plan_;
  plan.corrections = algorithm_.artifacts.in_use();
  return plan;
}

int FitSchedule::passes_left() const {
  constexpr int usual_trials = 7;
  const int later_trials = stage_ < settling ? std::max(usual_trials - 1 - search_.tried(), 0) : 0;
  return static_cast<int>(std::max<std::int64_t>(stage_length() - stage_passes_, 1)) +
         later_trials * options_.trial_passes + (stage_ < settling ? options_.settling_passes : 0) +
         (stage_ < closing ? options_.closing_passes : 0);
}

void FitSchedule::keep_state(const Archive& archive) {
  archive.keep("schedule.stage", stage_);
  require(stage_ >= searching && stage_ <= ended, "the checkpoint's stage is damaged");
  archive.keep("schedule.stage_passes", stage_passes_);
  archive.keep("schedule.weight", plan_.weight);
  archive.keep("schedule.sharp_weight", sharp_weight_);
  archive.keep("schedule.sharp_score", sharp_score_);
  archive.keep("schedule.least_error", least_error_);
  archive.keep("schedule.ring_evidence", ring_evidence_);
  archive.keep("schedule.drift_evidence", drift_evidence_);
  archive.keep("fit.epsilon", epsilon_);
  penalty_.keep_state(archive);
  search_.keep_state(archive);
  stall_.keep_state(archive);
  set_up_parts();
}

}  // namespace suptomo
