#include "tomography/fit/fit.hpp"

#include "core/require.hpp"
#include "tomography/fit/earlier_layout.hpp"
#include "tomography/unknowns.hpp"

namespace suptomo {
namespace {

double root_mean_square(const Vector& values) {
  return std::sqrt(values.cast<double>().array().square().mean());
}

}  // namespace

Fit::Fit(const WeightedStack& stack, const VolumeGrid& grid, const FitPlan& plan,
         bool judges_offsets, const Recipe& options)
    : stack_(stack),
      side_(grid.plane.size),
      max_iterations_(options.max_iterations),
      given_epsilon_(options.epsilon),
      schedule_options_(stack.is_slice() ? slice_schedule : volume_schedule),
      algorithm_(stack, grid, plan.corrections, options.basic, schedule_options_.step_factor),
      criterion_(recipe_criterion(algorithm_.kernels->system(), stack.values,
                                  unknowns_as_image(algorithm_.kernels->system()), options)),
      penalty_(algorithm_, *criterion_, stack.is_slice() && !options.own.is_given() ? side_ : 0),
      first_weight_(std::max(weight_options.first_proximal_weight *
                                 algorithm_.kernels->system().typical_solution_value(stack.values) /
                                 algorithm_.step(),
                             schedule_options_.first_weight * algorithm_.gradient_noise())),
      schedule_(algorithm_, penalty_, schedule_options_,
                {.plane = stack.geometry.plane,
                 .grid = {side_ - 2 * plan.margin, grid.plane.pixel},
                 .first_weight = first_weight_,
                 .judges_offsets =
                     judges_offsets && stack.geometry.plane.rays >= fewest_rays_for_artifacts,
                 .approaches_anew = !stack.is_slice() && !stack.geometry.cone,
                 .epsilon = options.epsilon},
                plan) {
  algorithm_.set_start(options.start);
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
  algorithm_.measure(image, true);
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
  if (!algorithm_.last_pass_measured()) {
    algorithm_.measure(image, false);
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
