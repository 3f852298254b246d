#include "tomography/fit/fit.hpp"

#include "core/require.hpp"
#include "solvers/criteria/directional_variation.hpp"
#include "tomography/fit/earlier_layout.hpp"
#include "tomography/sinogram/coverage.hpp"
#include "tomography/unknowns.hpp"

namespace suptomo {
namespace {

double root_mean_square(const Vector& values) {
  return std::sqrt(values.cast<double>().array().square().mean());
}

/// The schedule adds the texture's terms itself, where it has chosen them.
std::unique_ptr<Criterion> criterion_without_texture(const LinearOperator& system,
                                                     const Vector& data, Recipe recipe) {
  recipe.criterion =
      recipe.criterion == CriterionKind::texture ? CriterionKind::tv : recipe.criterion;
  return recipe_criterion(system, data, unknowns_as_image(system), recipe);
}

}  // namespace

Fit::Fit(const WeightedStack& stack, const VolumeGrid& grid, const PixelProjector& projector,
         const FitPlan& plan, bool judges_offsets, const Recipe& options)
    : stack_(stack),
      side_(grid.plane.size),
      max_iterations_(options.max_iterations),
      given_epsilon_(options.epsilon),
      schedule_options_(stack.is_slice() ? slice_schedule : volume_schedule),
      algorithm_(stack, grid, projector, plan.corrections, options.basic.order,
                 {static_cast<float>(options.basic.lower), static_cast<float>(options.basic.upper),
                  options.support, options.rim_value},
                 schedule_options_.step_factor),
      typical_value_(algorithm_.kernels->system().typical_solution_value(stack.values)),
      criterion_(criterion_without_texture(algorithm_.kernels->system(), stack.values, options)),
      penalty_(algorithm_, penalty_parts(plan, options.own.is_given())),
      first_weight_(std::max(weight_options.first_proximal_weight * typical_value_ *
                                 algorithm_.subsets() / algorithm_.step(),
                             schedule_options_.first_weight * algorithm_.gradient_noise())),
      schedule_(algorithm_, penalty_, schedule_options_,
                {.plane = stack.geometry.plane,
                 .grid = grid,
                 .typical_value = typical_value_,
                 .first_weight = first_weight_,
                 .judges_offsets =
                     judges_offsets && stack.geometry.plane.rays >= fewest_rays_for_artifacts,
                 .approaches_anew = !stack.is_slice() && !stack.geometry.cone,
                 .material_count = options.prior.material_count,
                 .smoothing = options.prior.smoothing,
                 .epsilon = options.epsilon},
                plan) {
  algorithm_.set_start(options.start);
}

PenaltySteering::Parts Fit::penalty_parts(const FitPlan& plan, bool is_own) const {
  const LinearOperator& system = algorithm_.kernels->system();
  const std::optional<MissingWedge> wedge = missing_wedge(stack_.geometry.plane.angles);
  const auto make_map = [&](bool mirrored) {
    if (!plan.directional || !wedge) {
      return criterion_->proximal_map();
    }
    // The views see the edges whose gradient lies along the detector. Others must come cheaper, or
    // the criterion would smear the object along the rays.
    const Eigen::Vector2f along = unit_vector(wedge->middle_view).cast<float>();
    const Ellipse ellipse{
        mirrored ? -along.x() : along.x(), -along.y(),
        static_cast<float>(std::lerp(1, prior_options.least_along_rays, wedge->width / 180))};
    const auto lengths = voxel_lengths(system);
    return lengths ? directional_variation_map(*lengths, ellipse)
                   : directional_variation_map(Shape{side_, side_}, ellipse);
  };
  return {make_map(false), stack_.is_slice() && !is_own ? make_map(true) : nullptr,
          texture_terms(system, {side_, side_}, typical_value_)};
}

Vector Fit::run_until(FitSchedule::Stage stage, std::string_view task,
                      const OnProgress& on_progress) {
  const auto show = [&](const Iteration& iteration) {
    on_progress({task, iteration.number});
    return true;
  };
  schedule_.stop_at(stage);
  return superiorize(algorithm_, schedule_, algorithm_, {}, {show}).image;
}

FitPlan Fit::search(const OnProgress& on_progress) {
  run_until(FitSchedule::settling, "choosing the fit", on_progress);
  return plan();
}

Vector Fit::make_trial() {
  constexpr int stages = 4;
  constexpr int passes_per_stage = 10;
  algorithm_.artifacts.hold_out(false);
  for (int stage = 1; stage <= stages; ++stage) {
    penalty_.weight = first_weight_ / std::pow(4, stage);
    algorithm_.set_start(
        superiorize(algorithm_, penalty_, algorithm_, {0, passes_per_stage}).image);
  }
  return algorithm_.start();
}

Checkpoint Fit::migrated(const Checkpoint& earlier) {
  const auto keep_state = [&](const Archive& archive) {
    algorithm_.keep_state(archive);
    schedule_.keep_state(archive);
  };
  Checkpoint present;
  keep_state(Archive::saving(present));
  present = from_earlier_layout(earlier, std::move(present));
  keep_state(Archive::restoring(present));
  // The zingers were kept in another way, and are found again.
  Vector image = algorithm_.start();
  Archive::restoring(present).keep("image", image);
  algorithm_.measure(image, WeightedArt::Look::all, true);
  keep_state(Archive::saving(present));
  return present;
}

Result Fit::run(const Monitor& monitor, const OnProgress& on_progress) {
  const Checkpoint* resume = monitor.resume;
  Checkpoint converted;
  if (resume != nullptr && has_earlier_layout(*resume)) {
    converted = migrated(*resume);
    resume = &converted;
  } else if (resume == nullptr && stack_.is_slice()) {
    algorithm_.set_start(run_until(FitSchedule::closing, "starting the fit", on_progress));
  }
  const auto show = [&](Iteration iteration) {
    converted.arrays.clear();  // The parts have taken their state by now.
    shown_passes_ = iteration.number;
    if (!algorithm_.last_pass_measured()) {
      iteration.proximity.reset();
    }
    return !monitor.callback || monitor.callback(iteration);
  };
  // The loop is given no ε, because the schedule chooses its own on the way.
  schedule_.stop_at(FitSchedule::ended);
  auto [image, summary] =
      superiorize(algorithm_, schedule_, algorithm_, {0, max_iterations_}, {show, resume});
  if (!summary.succeeded() && (!algorithm_.last_pass_measured() || algorithm_.subsets() > 1)) {
    algorithm_.measure(image, WeightedArt::Look::all, false);
  }
  summary.proximity = algorithm_.value(image);
  summary.status = summary.status == Status::converged ? Status::compatible : summary.status;
  summary.epsilon =
      epsilon() > 0 || summary.succeeded() ? std::optional(epsilon()) : given_epsilon_;
  return {std::move(image), summary};
}

int Fit::likely_passes() const {
  return std::min(shown_passes_ + schedule_.passes_left(), max_iterations_);
}

std::vector<FoundFlaw> Fit::found_artifacts() const {
  std::vector<FoundFlaw> found;
  const auto add = [&](bool applies, const char* name, double size, const char* words) {
    if (applies) {
      found.push_back({name, size, fmt::format(fmt::runtime(words), size)});
    }
  };
  const auto add_count = [&](Index count, const char* name, const char* words) {
    add(count > 0, name, static_cast<double>(count), words);
  };
  const ArtifactModel& artifacts = algorithm_.artifacts;
  const int margin = plan().margin;
  add(artifacts.in_use().rings, "rings", root_mean_square(artifacts.rings()),
      "rings of {:.2g} rms");
  add(artifacts.in_use().drift, "drift", root_mean_square(artifacts.drift()),
      "a drift of {:.2g} rms");
  add_count(artifacts.zingers(), "outliers", "{:.0f} outliers left out");
  add_count(stack_.erratic, "detectors", "{:.0f} erratic detectors left out");
  add_count(stack_.dead, "dead", "{:.0f} dead measurements left out");
  add(stack_.weight_span > 1.01, "weights", stack_.weight_span,
      "uneven noise, by weights that span a factor of {:.3g}");
  add(margin > 0, "truncation", static_cast<double>(side_) / (side_ - 2 * margin),
      "truncation, on a grid {:.3g} times as wide");
  return found;
}

}  // namespace suptomo
