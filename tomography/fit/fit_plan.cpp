#include "tomography/fit/fit_plan.hpp"

#include "core/require.hpp"
#include "solvers/algorithms/system.hpp"
#include "tomography/calibrate/diagnosis.hpp"
#include "tomography/fit/artifact_measures.hpp"
#include "tomography/fit/held_out.hpp"
#include "tomography/preprocess/detectors.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

/// Each μ gets this many passes, starting from the image of the one before.
constexpr int passes_per_weight = 10;
/// With a μ below this multiple of the noise's pull, single pixels break loose.
constexpr double quiet_pulls = 0.5;
/// A detectors' blur with a smaller variance than this, in square pixels, is not worth a trial.
constexpr double least_blur = 0.04;
/// A fit through the blur converges more slowly, so its score may be worse by this multiple of the
/// variance. That told wide detectors from lines on simulated heads and chests of 40 to 180 views.
constexpr double blur_allowance = 0.15;

/// Adds up Cauchy's loss, which is quadratic within the noise and hardly grows beyond it. So
/// neither a zinger nor the rim of a piece of metal decides.
double prediction_error(const SliceFit& fit, const std::vector<Index>& rays) {
  const double scale = 2 * fit.flaws.noise();
  double sum = 0;
  for (const Index ray : rays) {
    sum += std::log1p(fit.flaws.count_weights()[ray] *
                      std::pow(fit.algorithm.residual()[ray] / scale, 2));
  }
  return sum;
}

std::optional<Warning> review_prediction(const SliceFit& fit, const std::vector<Index>& rays) {
  const Vector weights = fit.flaws.count_weights()(rays);
  const Vector errors = fit.algorithm.residual()(rays).cwiseAbs().cwiseProduct(weights.cwiseSqrt());
  const double signal = signal_size(fit.flaws.corrected(), fit.projector.geometry().rays) *
                        std::sqrt(fit.flaws.count_weights().mean());
  return signal > 0 ? check_prediction(median(errors) / median_of_unit_noise / signal,
                                       fit.flaws.noise() / signal)
                    : std::nullopt;
}

WeightSearch search_weight(SliceFit& fit, double first, const std::vector<Index>& scored,
                           const std::function<void(int)>& on_pass) {
  WeightSearch search(first, fit.algorithm.gradient_noise());
  while (search.goes_on()) {
    fit.advance(search.next(), passes_per_weight, on_pass);
    search.add(prediction_error(fit, scored));
  }
  return search;
}

/// Finds one slice's μ, and whether its data show the detectors' width. If `automatic`, it also
/// judges the rings and the drift.
FitPlan plan_slice(const ScanGeometry& geometry, const Grid& grid, const Measurements& readings,
                   FitPlan plan, bool automatic, const Recipe& options,
                   const std::function<void(int)>& on_pass) {
  SliceFit fit(geometry, plan.widened(grid), readings, plan.corrections, options);
  const HeldOutRays held_out(geometry.shape());
  fit.flaws.leave_out(held_out.all);
  WeightSearch search = search_weight(fit, fit.first_weight(), held_out.scored, on_pass);
  if (automatic) {
    // The held-out score cannot judge rings: it likes them wherever pixels miss a round wall. And
    // the offsets are judged at the best μ, because a larger one leaves the object's edges in the
    // residual.
    fit.advance(search.best(), passes_per_weight, on_pass);
    plan.corrections.drift = fit.flaws.drift_evidence() > least_evidence;
    if (!plan.corrections.rings &&
        fit.flaws.ring_evidence(fit.algorithm.residual()) > least_evidence) {
      plan.corrections.rings = true;
      fit.flaws.use(plan.corrections);
      // A larger μ first takes the rings out of the image, and hands them to the offsets.
      search = search_weight(fit, 4 * search.best(), held_out.scored, on_pass);
    }
  }
  if (const auto misfit = review_prediction(fit, held_out.scored);
      misfit && plan.warnings.empty()) {
    plan.warnings.push_back(*misfit);
  }
  if (const double variance = DetectorBlur(geometry, grid).variance(); variance > least_blur) {
    fit.algorithm.use_blur(true);
    const WeightSearch blurred = search_weight(fit, 4 * search.best(), held_out.scored, on_pass);
    plan.detector_blur =
        blurred.best_score() < (1 + blur_allowance * variance) * search.best_score();
    search = plan.detector_blur ? blurred : search;
  }
  plan.weight =
      weight_for_image(geometry, grid, search.best(), quiet_pulls * fit.algorithm.gradient_noise());
  return plan;
}

std::vector<Warning> warnings_or_refusal(const ScanGeometry& geometry,
                                         std::span<const Measurements> slices,
                                         const CorrectionRequest& request,
                                         const MethodOptions& options) {
  const Measurements& strongest = *std::ranges::max_element(
      slices, {},
      [&](const Measurements& slice) { return signal_size(slice.sinogram, geometry.rays); });
  const Diagnosis diagnosis = diagnose(geometry, strongest, request, options.basic.lower < 0);
  refuse_if_fatal(diagnosis, request);
  return diagnosis.warnings;
}

}  // namespace

bool can_correct(const MethodOptions& options) {
  return options.method == Method::automatic && options.chosen_algorithm() == AlgorithmKind::art &&
         options.criterion != CriterionKind::none && options.weights.size() == 0;
}

CorrectionRequest request_for(const CorrectionOptions& corrections, const MethodOptions& method) {
  method.validate();
  require(can_correct(method),
          "corrections need the automatic method with ART and a criterion, and no weights: choose "
          "those, or call reconstruct()");
  CorrectionRequest request{.force = corrections.force};
  if (corrections.chosen) {
    const auto has = [&](Correction each) {
      return std::ranges::count(*corrections.chosen, each) > 0;
    };
    request.chosen = {.rings = has(Correction::rings),
                      .drift = has(Correction::drift),
                      .outliers = has(Correction::outliers),
                      .weights = has(Correction::weights),
                      .truncation = has(Correction::truncation)};
  }
  return request;
}

FitPlan plan_fit(const ScanGeometry& geometry, const Grid& grid,
                 std::span<const Measurements> slices, const CorrectionRequest& request,
                 const Recipe& options, const OnPass& on_pass) {
  for (const Measurements& slice : slices) {
    check_data(PlainProjector(geometry, grid), slice.sinogram);
  }
  const bool is_wide = geometry.rays >= fewest_rays_for_artifacts;
  const bool automatic = !request.chosen;
  FitPlan trial{
      request.chosen.value_or(Corrections{.drift = is_wide, .outliers = is_wide, .weights = true})};
  trial.warnings = warnings_or_refusal(geometry, slices, request, options);
  for (const Measurements& slice : slices) {
    trial.corrections.rings |= automatic && has_strong_rings(geometry, slice.sinogram);
    trial.corrections.truncation |= automatic && is_truncated(geometry, slice.sinogram);
  }
  for (const Measurements& slice : slices) {
    if (automatic || trial.corrections.truncation) {
      trial.margin = std::max(trial.margin, needed_margin(geometry, grid, slice.sinogram,
                                                          trial.corrections.truncation));
    }
  }

  FitPlan plan = trial;
  plan.corrections.drift = false;
  Vector weights(slices.size());
  Index blurred_slices = 0;
  for (Index index = 0; index < weights.size(); ++index) {
    const FitPlan own = plan_slice(geometry, grid, slices[index], trial, automatic && is_wide,
                                   options, [&](int pass) { on_pass("choosing the fit", pass); });
    plan.corrections.drift |= own.corrections.drift;
    plan.corrections.rings |= own.corrections.rings;
    blurred_slices += own.detector_blur ? 1 : 0;
    if (plan.warnings.empty()) {
      plan.warnings = own.warnings;
    }
    weights[index] = static_cast<float>(own.weight);
  }
  plan.weight = median(weights);
  plan.detector_blur = 2 * blurred_slices > weights.size();
  return plan;
}

}  // namespace suptomo
