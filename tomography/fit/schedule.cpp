#include "tomography/fit/schedule.hpp"

#include "core/require.hpp"
#include "tomography/fit/erased_feature.hpp"
#include "tomography/fit/keep_flag.hpp"
#include "tomography/prior/materials.hpp"
#include "tomography/sinogram/coverage.hpp"

namespace suptomo {

FitSchedule::FitSchedule(WeightedArt& algorithm, PenaltySteering& penalty,
                         const ScheduleOptions& options, const Problem& problem, FitPlan plan)
    : algorithm_(algorithm),
      penalty_(penalty),
      options_(options),
      problem_(problem),
      plan_(std::move(plan)),
      blank_proximity_(algorithm.value({})),
      search_(problem.first_weight) {
  if (const auto wedge = missing_wedge(problem.plane.angles)) {
    wedge_passes_ = static_cast<int>(prior_options.wedge_passes * wedge->width / 180);
  }
  require_nonnegative("the planned weight", plan_.weight);
  if (plan_.weight == 0) {
    begin(searching, problem.first_weight);
    return;
  }
  was_planned_ = true;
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
  penalty_.keeps_texture = plan_.texture;
  penalty_.materials = plan_.materials;
  if (!plan_.materials.empty()) {
    Constraints& bounds = algorithm_.constraints;
    bounds.upper =
        std::clamp(static_cast<float>(plan_.materials.back()), bounds.lower, bounds.upper);
  }
}

double FitSchedule::noise_weight() const {
  return (plan_.texture ? weight_options.texture_weight : weight_options.plain_weight) *
         algorithm_.gradient_noise();
}

std::int64_t FitSchedule::settling_passes() const {
  return options_.settling_passes + (was_planned_ ? options_.planned_passes : 0) + wedge_passes_;
}

std::int64_t FitSchedule::stage_length() const {
  return stage_ <= trying_blur   ? options_.trial_passes
         : stage_ == approaching ? options_.approach_passes
         : stage_ == settling    ? settling_passes()
                                 : options_.closing_passes;
}

double FitSchedule::share_done(Stage stage) const {
  return stage_ == stage
             ? std::min(static_cast<double>(stage_passes_) / static_cast<double>(stage_length()),
                        1.0)
         : stage_ > stage ? 1
                          : 0;
}

double FitSchedule::step_fraction() const {
  // The noise that long steps on subsets add is only borne while μ is large enough to remove it.
  const double last_weight =
      stage_ < approaching ? weight_options.safe_weight * noise_weight() : plan_.weight;
  const double share = algorithm_.quiet_share() * std::max(penalty_.weight / last_weight, 1.0);
  return std::min(share, 1.0) * std::pow(step_options.last_step, share_done(closing));
}

WeightedArt::Look FitSchedule::next_look() const {
  using enum WeightedArt::Look;
  const std::int64_t left = stage_length() - stage_passes_;
  if (left <= 0) {
    return stage_ < approaching ? scoring : stage_ == approaching ? upcoming : all;
  }
  const int period = std::max(options_.measure_every,
                              std::min(algorithm_.subsets(), step_options.upcoming_subsets));
  return left % period == 0 ? upcoming : none;
}

void FitSchedule::perturb(Vector& x) {
  ++stage_passes_;
  algorithm_.prepare_pass(step_fraction(), next_look());
  // The push begins gently, or it would fix the edges where they first happen to be.
  penalty_.material_push = share_done(settling) * prior_options.material_push;
  penalty_.perturb(x);
}

Steering::Verdict FitSchedule::review(const Iteration& iteration) {
  const std::int64_t overtime = stage_passes_ - stage_length();
  if (overtime < 0) {
    return Verdict::unfinished;
  }
  const double proximity = iteration.proximity.value_or(0);
  if (stage_ <= trying_blur) {
    end_trial(iteration.image);
  } else if (stage_ == approaching) {
    const double weight = std::max(penalty_.weight / 2, plan_.weight);
    begin(weight > plan_.weight ? approaching : settling, weight);
  } else if (stage_ == settling) {
    end_settling(iteration.image, proximity);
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

void FitSchedule::end_trial(const Vector& image) {
  // A mild denoiser does the same at all large weights, and their equal scores would end the
  // search.
  if (penalty_.is_saturated() &&
      penalty_.weight > weight_options.least_first_weight * problem_.first_weight) {
    search_ = WeightSearch(penalty_.weight / 2);
    begin(static_cast<Stage>(stage_), search_.next());
    return;
  }
  ArtifactModel& artifacts = algorithm_.artifacts;
  const ResidualMeasures& seen = artifacts.measures();
  search_.add(seen.held_out_loss);
  if (stage_ == searching) {
    best_.consider(seen);
  }
  // What no image fits acts on the image as noise does.
  const bool goes_on = search_.goes_on(best_.misfit * noise_weight());
  if (stage_ == searching && problem_.judges_offsets) {
    const bool rings =
        (best_.shows_rings() && !is_narrow_arc(problem_.plane.angles)) || plan_.corrections.rings;
    // Until the search ends, no offsets are given up.
    artifacts.use_offsets(rings || (goes_on && artifacts.in_use().rings),
                          best_.shows_drift() || goes_on);
  }
  if (goes_on) {
    begin(static_cast<Stage>(stage_), search_.next());
  } else {
    end_search(image);
  }
}

void FitSchedule::end_search(const Vector& image) {
  const double variance = algorithm_.kernels->blur_variance();
  // Held-out rays say nothing of the directions that no ray has. Nor do they show that the noise
  // was overrated, unless they are predicted about as well as it allows.
  const bool is_blind =
      is_narrow_arc(problem_.plane.angles) || best_.error > weight_options.credible_error;
  const double least = is_blind ? weight_options.safe_weight * noise_weight() : 0;
  const double chosen = std::max(search_.choose(best_.misfit * noise_weight()), least);
  if (stage_ == searching) {
    sharp_weight_ = chosen;
    sharp_score_ = search_.best_score();
    if (variance > weight_options.least_blur) {
      search_ = WeightSearch(4 * sharp_weight_);
      begin(trying_blur, search_.next());
      return;
    }
  } else {
    plan_.detector_blur =
        search_.best_score() < (1 + weight_options.blur_allowance * variance) * sharp_score_;
  }
  plan_.weight = problem_.smoothing * (plan_.detector_blur ? chosen : sharp_weight_);
  if (plan_.materials.empty() && problem_.material_count > 0) {
    plan_.materials =
        find_materials(image, problem_.material_count, algorithm_.constraints.lower == 0);
  }
  begin(problem_.approaches_anew ? approaching : settling,
        (problem_.approaches_anew ? 2 : 1) * plan_.weight);
}

void FitSchedule::end_settling(const Vector& image, double proximity) {
  // The μ that suits the noise is too small to erase what stands out from the noise.
  if (plan_.weight > 1.001 * weight_options.safe_weight * noise_weight() &&
      has_erased_feature(algorithm_, image, problem_.grid, problem_.typical_value)) {
    if (problem_.smoothing <= 1) {
      plan_.weight /= 2;
      wedge_passes_ = 0;
      begin(settling, plan_.weight);
      return;
    }
    has_erased_ = true;
  }
  // A fit that has run away must not set its own goal.
  epsilon_ = problem_.epsilon.value_or(weight_options.epsilon_margin *
                                       std::min(proximity, blank_proximity_));
  begin(closing, plan_.weight);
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
         later_trials * options_.trial_passes +
         (stage_ < settling ? static_cast<int>(settling_passes()) : 0) +
         (stage_ < closing ? options_.closing_passes : 0);
}

void FitSchedule::keep_state(const Archive& archive) {
  archive.keep("schedule.stage", stage_);
  require(stage_ >= searching && stage_ <= ended, "the checkpoint's stage is damaged");
  archive.keep("schedule.stage_passes", stage_passes_);
  archive.keep("schedule.weight", plan_.weight);
  archive.keep("schedule.sharp_weight", sharp_weight_);
  archive.keep("schedule.sharp_score", sharp_score_);
  archive.keep("schedule.wedge_passes", wedge_passes_);
  archive.keep("fit.epsilon", epsilon_);
  keep_flag(archive, "schedule.has_erased", has_erased_);
  keep_flag(archive, "schedule.texture", plan_.texture);
  plan_.materials.resize(
      stage_ > trying_blur ? std::max<std::size_t>(plan_.materials.size(), problem_.material_count)
                           : plan_.materials.size());
  for (std::size_t each = 0; each < plan_.materials.size(); ++each) {
    archive.keep(fmt::format("schedule.material{}", each), plan_.materials[each]);
  }
  penalty_.keep_state(archive);
  search_.keep_state(archive);
  best_.keep_state(archive);
  stall_.keep_state(archive);
  set_up_parts();
}

}  // namespace suptomo
