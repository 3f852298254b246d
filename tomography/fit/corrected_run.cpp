#include "tomography/fit/corrected_run.hpp"

#include "core/require.hpp"
#include "solvers/steering/stall.hpp"
#include "tomography/calibrate/diagnosis.hpp"
#include "tomography/fit/fit_schedule.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

/// On the way down to the planned μ, each halving gets this many passes, and that μ itself so many.
constexpr int passes_per_halving = 6;
constexpr int settling_passes = 15;
/// The step falls to last_step over so many passes.
constexpr int closing_passes = 40;

/// Puts the schedule of the last fit on top of a PenaltySteering.
class ClosingSteering final : public Steering {
 public:
  ClosingSteering(SliceFit& fit, double& epsilon) : fit_(fit), epsilon_(epsilon) {}

  [[nodiscard]] bool needs_proximity() const override { return true; }
  void perturb(Vector& x) override { fit_.steering.perturb(x); }

  Verdict review(const Iteration& iteration) override {
    const double done = std::min(1.0, (iteration.number + 1.0) / closing_passes);
    fit_.algorithm.set_step(std::pow(last_step, done));
    const int overtime = iteration.number - closing_passes;
    if (overtime < 0) {
      return Verdict::unfinished;
    }
    fit_.steering.set_weight(overtime_fall * fit_.steering.weight());
    return stall_.stalled(overtime, iteration.proximity.value_or(0)) ? Verdict::stalled
                                                                     : Verdict::may_stop;
  }

  void keep_state(const Archive& archive) override {
    archive.keep("fit.epsilon", epsilon_);
    fit_.steering.keep_state(archive);
    stall_.keep_state(archive);
  }

 private:
  SliceFit& fit_;
  double& epsilon_;
  StallWatch stall_{50};
};

double root_mean_square(const Vector& values) {
  return std::sqrt(values.cast<double>().array().square().mean());
}

}  // namespace

std::vector<FoundFlaw> listed_artifacts(const FitPlan& plan, const Grid& grid,
                                        const ArtifactSizes& sizes) {
  std::vector<FoundFlaw> found;
  const auto add = [&](bool applies, const char* name, double size, const char* words) {
    if (applies) {
      found.push_back({name, size, fmt::format(fmt::runtime(words), size)});
    }
  };
  const auto add_count = [&](Index count, const char* name, const char* words) {
    add(count > 0, name, static_cast<double>(count), words);
  };
  add(plan.corrections.rings, "rings", root_mean_square(sizes.rings), "rings of {:.2g} rms");
  add(plan.corrections.drift, "drift", root_mean_square(sizes.drift), "a drift of {:.2g} rms");
  add_count(sizes.outliers, "outliers", "{:.0f} outliers left out");
  add_count(sizes.detectors, "detectors", "{:.0f} erratic detectors left out");
  add_count(sizes.dead, "dead", "{:.0f} dead readings left out");
  add(sizes.weight_span > 1.01, "weights", sizes.weight_span,
      "uneven noise, by weights that span a factor of {:.3g}");
  add(plan.margin > 0, "truncation", static_cast<double>(plan.widened(grid).size) / grid.size,
      "truncation, on a grid {:.3g} times as wide");
  return found;
}

CorrectedRun::CorrectedRun(const ScanGeometry& geometry, const Grid& grid,
                           const Measurements& readings, const FitPlan& plan, const Recipe& options)
    : readings_(readings),
      grid_(grid),
      plan_(plan),
      max_iterations_(options.max_iterations),
      given_epsilon_(options.epsilon),
      fit_(geometry, plan.widened(grid), readings, plan.corrections, options) {
  require_positive("the planned weight", plan.weight);
  fit_.algorithm.use_blur(plan.detector_blur);
}

Result CorrectedRun::run(const Monitor& monitor, const OnPass& on_pass) {
  if (monitor.resume != nullptr) {
    Archive::restoring(*monitor.resume).keep("fit.epsilon", epsilon_);
    fit_.algorithm.skip_measuring(0);
  } else {
    // A fit at a small μ converges slowly by itself, and quickly from the image of a larger one.
    const auto report = [&](int pass) { on_pass("starting the fit", pass); };
    for (int halvings = std::ilogb(fit_.first_weight() / plan_.weight); halvings > 0; --halvings) {
      fit_.advance(std::ldexp(plan_.weight, halvings), passes_per_halving, report);
    }
    fit_.advance(plan_.weight, settling_passes, report);
    epsilon_ = given_epsilon_.value_or(epsilon_margin * fit_.algorithm.value({}));
  }
  ClosingSteering steering(fit_, epsilon_);
  return superiorize(fit_.algorithm, steering, fit_.algorithm, {epsilon_, max_iterations_},
                     monitor);
}

Vector CorrectedRun::crop(const Vector& image) const {
  const int side = plan_.widened(grid_).size;
  return image.reshaped(side, side)
      .block(plan_.margin, plan_.margin, grid_.size, grid_.size)
      .reshaped();
}

std::vector<FoundFlaw> CorrectedRun::found_artifacts() const {
  const ArtifactModel& flaws = fit_.flaws;
  const Vector& weights = flaws.count_weights();
  const double span =
      weights.maxCoeff() / (weights.array() > 0).select(weights, INFINITY).minCoeff();
  return listed_artifacts(plan_, grid_,
                          {.rings = flaws.rings(),
                           .drift = flaws.drift(),
                           .outliers = flaws.outliers(),
                           .detectors = std::ssize(flaws.erratic()),
                           .dead = std::ssize(readings_.dead),
                           .weight_span = span});
}

std::vector<Warning> CorrectedRun::warnings() const {
  std::vector<Warning> warnings = plan_.warnings;
  const ScanGeometry& geometry = fit_.projector.geometry();
  const bool is_left_truncated =
      !plan_.corrections.truncation && is_truncated(geometry, readings_.sinogram);
  if (const auto warning = check_truncation(geometry, fit_.projector.grid(), readings_.sinogram,
                                            is_left_truncated)) {
    warnings.push_back(*warning);
  }
  return warnings;
}

std::optional<Warning> CorrectedRun::blank_warning(const Vector& image) const {
  return check_blank(fit_.projector, image, readings_.sinogram);
}

}  // namespace suptomo
