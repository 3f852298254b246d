#include "tomography/procedures.hpp"

#include <fmt/format.h>

#include <chrono>

#include "core/vector_math.hpp"
#include "tomography/analytic/fbp.hpp"
#include "tomography/analytic/feldkamp.hpp"
#include "tomography/analytic/filtered_transpose.hpp"
#include "tomography/calibrate/diagnosis.hpp"
#include "tomography/emission/poisson_fit.hpp"
#include "tomography/epsilon.hpp"
#include "tomography/fit/fit.hpp"
#include "tomography/known_support.hpp"
#include "tomography/sinogram/coverage.hpp"
#include "tomography/stack_residual.hpp"
#include "tomography/system_epsilon.hpp"
#include "tomography/unknowns.hpp"

namespace suptomo {
namespace {

/// Keeps a blank image from counting as a success.
void take_blank_warning(const std::optional<Warning>& blank, Result& result, Findings& findings) {
  if (blank && result.summary.succeeded()) {
    findings.warnings.push_back(*blank);
    result.summary.status = Status::stalled;
  }
}

/// Gives the recipe for a part whose unknowns fill the region. The user's own steering is to see
/// the pixels that were asked for, and no others.
Recipe recipe_for(const ExaminedScan& scan, const ScanPart& part, const FitRegion& region) {
  Recipe recipe = scan.method.recipe;
  if (recipe.start.size() > 0) {
    recipe.start =
        region.pad(part.grid.pack(recipe.start.segment(part.slices.begin * part.grid.plane.pixels(),
                                                       part.grid.voxels())),
                   part.grid);
  }
  recipe.prior.mask = {};
  recipe.support = support_of(scan, part, region);
  recipe.emission = part.emission;
  recipe.own.asked = part.grid;
  recipe.own.slices_above = part.region.above;
  return recipe;
}

class SolvingProcedure final : public Procedure {
 public:
  struct Problem {
    std::shared_ptr<const LinearOperator> system;
    const Vector& data;
    Shape shape;
    /// Turns a solution into pixels. It is empty if the unknowns are the pixels.
    std::function<Vector(const Vector&)> render{};
    std::function<std::optional<Warning>(const Vector&)> check_blank{};
  };

  SolvingProcedure(Problem problem, Recipe recipe)
      : problem_(std::move(problem)), recipe_(std::move(recipe)) {}

  std::vector<std::string> decide(Decisions& decisions, const OnProgress& on_progress) override {
    if (!recipe_.chooses_epsilon()) {
      return {};
    }
    if (!decisions.epsilon && fits_counts(recipe_, *problem_.system, problem_.data)) {
      reason_ = "none: the fit is the one that is expected to predict a second scan best";
      return {"the data are taken for Poisson counts, whose noise decides how far they are fitted"};
    }
    if (!decisions.epsilon) {
      decisions.epsilon = choose_epsilon_for(*problem_.system, problem_.data, recipe_, on_progress);
    }
    reviewed_ =
        review_epsilon(*problem_.system, problem_.data, recipe_, *decisions.epsilon, on_progress);
    recipe_.epsilon = reviewed_.choice.epsilon;
    recipe_.by_least_squares = reviewed_.by_least_squares;
    reason_ = reviewed_.choice.reason;
    std::vector notes = {fmt::format("chose epsilon {:.4g}: {}", epsilon(), *reason_)};
    if (epsilon() > norm(problem_.data) / 4) {
      notes.emplace_back(
          "that leaves much of the data unexplained: check the geometry and --lower");
    }
    return notes;
  }

  Result run(const Monitor& monitor, const OnProgress& on_progress) override {
    return solve_recipe(*problem_.system, problem_.data, problem_.shape, recipe_, monitor,
                        on_progress);
  }

  [[nodiscard]] double epsilon() const override {
    return recipe_.epsilon.value_or(recipe_.method == Method::paper ? paper_epsilon : 0);
  }

  [[nodiscard]] Vector to_pixels(const Vector& x) const override {
    return problem_.render ? problem_.render(x) : x;
  }

  [[nodiscard]] bool measures_plain_residual() const override {
    return !problem_.render && recipe_.proximity == ProximityKind::residual;
  }

  Findings conclude(Result& result) override {
    if (std::isnan(result.summary.proximity)) {
      result.summary.proximity =
          recipe_proximity(*problem_.system, problem_.data, recipe_)->value(result.image);
    }
    Findings findings{.epsilon_reason = reason_, .warnings = reviewed_.warnings};
    result.summary.status = reviewed_.is_hopeless ? Status::stalled : result.summary.status;
    // FBP of a small region is right, although it projects to little of the data. So is a faint
    // activity over a background.
    if (recipe_.method != Method::fbp && !recipe_.emission.is_given()) {
      take_blank_warning(problem_.check_blank(result.image), result, findings);
    }
    return findings;
  }

 private:
  Problem problem_;
  Recipe recipe_;
  std::optional<std::string> reason_;
  SystemChoice reviewed_{};
};

class DirectProcedure final : public Procedure {
 public:
  DirectProcedure(const ExaminedScan& scan, const ScanPart& part) : scan_(scan), part_(part) {}

  /// The proximity is left open, since it takes a projection that the caller may make anyway.
  Result run(const Monitor& /*monitor*/, const OnProgress& on_progress) override {
    const auto start = std::chrono::steady_clock::now();
    Vector image = back_project(on_progress);
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    return {std::move(image),
            {.status = Status::converged,
             .iterations = 1,
             .proximity = NAN,
             .seconds = elapsed.count()}};
  }
  [[nodiscard]] bool measures_plain_residual() const override { return true; }
  Findings conclude(Result& /*result*/) override { return {.corrections = part_.stream.found()}; }

 private:
  [[nodiscard]] Vector back_project(const OnProgress& on_progress) const {
    const Acquisition& geometry = scan_.source.geometry;
    const Filter filter = scan_.method.recipe.filter;
    if (!geometry.cone && geometry.orbit.curved) {
      const auto [flat, sinogram] = on_flat_detector(geometry.plane, part_.stack.values);
      return fbp_on_patch(flat, scan_.patch, sinogram, filter);
    }
    if (!geometry.cone) {
      return fbp_on_patch(geometry.plane, scan_.patch, part_.stack.values, filter);
    }
    const auto read = [&](int view) { return part_.stream.read(view).sinogram; };
    const auto show = [&](int views) {
      on_progress({"back-projecting", views, geometry.plane.views(), "view"});
    };
    const FeldkampVoxels voxels{scan_.patch, part_.grid};
    const bool is_half = scan_.survey.half_acquisition;
    return geometry.is_circle() ? feldkamp(geometry, read, voxels, filter, is_half, show)
                                : filtered_transpose(geometry, read, voxels, filter, is_half, show);
  }

  const ExaminedScan& scan_;
  const ScanPart& part_;
};

/// Gives what is planned before the search.
FitPlan first_plan(const ExaminedScan& scan, int margin) {
  const Recipe& recipe = scan.method.recipe;
  const bool is_open = recipe.criterion == CriterionKind::automatic && !recipe.own.is_given();
  return {.corrections = scan.survey.corrections,
          .margin = margin,
          .texture = is_open || recipe.criterion == CriterionKind::texture,
          .directional = is_open && !scan.source.geometry.is_oblique() &&
                         missing_wedge(scan.source.geometry.plane.angles),
          .materials = recipe.prior.materials};
}

std::unique_ptr<Fit> make_fit(const ExaminedScan& scan, const ScanPart& part,
                              const std::optional<FitPlan>& plan) {
  FitRegion region = part.region;
  region.margin = plan ? plan->margin : region.margin;
  const VolumeGrid grid = region.widened(part.grid);
  // The scan's projector has its rays' norms from the last fit, unless a stored plan differs.
  const bool is_shared = grid.plane == scan.wide_projector.grid();
  return std::make_unique<Fit>(
      part.stack, grid,
      is_shared ? scan.wide_projector : PixelProjector(part.stack.geometry.plane, grid.plane),
      plan ? *plan : first_plan(scan, region.margin),
      !scan.method.corrections.value_or(CorrectionRequest{}).chosen,
      recipe_for(scan, part, region));
}

class FittingProcedure final : public Procedure {
 public:
  FittingProcedure(const ExaminedScan& scan, const ScanPart& part, SharedPlan shared_plan)
      : scan_(scan), part_(part), shared_plan_(std::move(shared_plan)), region_(part.region) {}

  std::vector<std::string> decide(Decisions& decisions, const OnProgress& on_progress) override {
    // A slice is fitted anew once its plan is known. A volume is too large for that: it searches in
    // the first passes of its one run.
    if (!decisions.plan && (shared_plan_ || part_.stack.is_slice())) {
      decisions.plan =
          shared_plan_ ? shared_plan_(on_progress) : search_plan(scan_, part_, on_progress);
    }
    fit_ = make_fit(scan_, part_, decisions.plan);
    region_.margin = fit_->plan().margin;
    return {};
  }

  Result run(const Monitor& monitor, const OnProgress& on_progress) override {
    return fit_->run(monitor, on_progress);
  }
  [[nodiscard]] double epsilon() const override { return fit_->epsilon(); }
  [[nodiscard]] std::optional<int> likely_iterations() const override {
    return fit_->likely_passes();
  }
  [[nodiscard]] Vector to_pixels(const Vector& x) const override {
    return region_.crop(x, part_.grid);
  }

  Findings conclude(Result& result) override {
    const FitPlan plan = fit_->plan();
    Findings findings{scan_.method.recipe.epsilon
                          ? "given"
                          : "the residual of the fit whose smoothing suits the noise",
                      plan, fit_->found_artifacts()};
    // A misfit is only worth a word if no cause has been named.
    if (!scan_.has_named_cause && part_.warnings.empty()) {
      findings.warnings = plan.warnings;
      if (const auto misfit = check_prediction(part_.stack, fit_->held_out_error())) {
        findings.warnings = {*misfit};
      }
    }
    if (fit_->has_erased()) {
      findings.warnings.push_back(
          {"smoothing",
           "the data show a feature that the image has lost: give a smaller --smoothing"});
    }
    take_blank_warning(check_blank(part_.stack, region_.widened(part_.grid), result.image), result,
                       findings);
    return findings;
  }

 private:
  const ExaminedScan& scan_;
  const ScanPart& part_;
  SharedPlan shared_plan_;
  FitRegion region_;
  std::unique_ptr<Fit> fit_;
};

}  // namespace

std::unique_ptr<Procedure> solving_procedure(const LinearOperator& system, const Vector& data,
                                             Shape shape, const Recipe& recipe) {
  return std::make_unique<SolvingProcedure>(
      SolvingProcedure::Problem{
          .system = {std::shared_ptr<void>(), &system},  // This pointer does not own it.
          .data = data,
          .shape = shape,
          .check_blank = [&](const Vector& x) { return check_blank(system, x, data); }},
      recipe);
}

std::unique_ptr<Procedure> solving_procedure(const ExaminedScan& scan, const ScanPart& part) {
  SolvingProcedure::Problem problem{.system = {}, .data = part.stack.values, .shape = {}};
  Recipe recipe = recipe_for(scan, part, part.region);
  VolumeGrid unknowns = part.region.widened(part.grid);
  if (scan.source.joined) {
    const auto projector = std::make_shared<StackProjector>(part.stack.geometry, unknowns);
    problem.system = projector;
    recipe.residual = std::make_shared<StackResidual>(*projector, part.stack.values);
    if (unknowns != part.grid) {
      problem.render = [&part](const Vector& x) { return part.region.crop(x, part.grid); };
    }
  } else if (scan.method.blob_step) {
    unknowns.plane = blob_grid(part.grid.plane, *scan.method.blob_step);
    const auto blobs = std::make_shared<BlobProjector>(part.stack.geometry.plane, unknowns.plane);
    problem.system = blobs;
    problem.render = [&part, blobs](const Vector& x) { return blobs->render(x, part.grid.plane); };
  } else {
    problem.system = slice_system(part.stack.geometry, scan.projector);
  }
  problem.shape = unknowns_as_image(*problem.system);
  problem.check_blank = [&part, unknowns](const Vector& x) {
    return check_blank(part.stack, unknowns, x);
  };
  return std::make_unique<SolvingProcedure>(std::move(problem), std::move(recipe));
}

std::unique_ptr<Procedure> direct_procedure(const ExaminedScan& scan, const ScanPart& part) {
  return std::make_unique<DirectProcedure>(scan, part);
}

std::unique_ptr<Procedure> fitting_procedure(const ExaminedScan& scan, const ScanPart& part,
                                             SharedPlan shared_plan) {
  return std::make_unique<FittingProcedure>(scan, part, std::move(shared_plan));
}

FitPlan search_plan(const ExaminedScan& scan, const ScanPart& part, const OnProgress& on_progress) {
  const std::unique_ptr<Fit> fit = make_fit(scan, part, std::nullopt);
  FitPlan plan = fit->search(on_progress);
  if (const auto misfit = check_prediction(part.stack, fit->held_out_error())) {
    plan.warnings.push_back(*misfit);
  }
  return plan;
}

}  // namespace suptomo
