#include "tomography/calibrate/diagnosis.hpp"

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "tomography/calibrate/causes.hpp"
#include "tomography/calibrate/downsampled_scan.hpp"
#include "tomography/calibrate/mean_view.hpp"
#include "tomography/calibrate/options.hpp"
#include "tomography/calibrate/orbit_causes.hpp"
#include "tomography/calibrate/orbit_search.hpp"
#include "tomography/calibrate/stack_axis.hpp"
#include "tomography/calibrate/view_faults.hpp"
#include "tomography/sinogram/coverage.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

bool has_code(const std::vector<Warning>& warnings, std::string_view code) {
  return std::ranges::count(warnings, code, &Warning::code) > 0;
}

/// In a cone, only the source's plane is a fan. Any other cut shows no more than the sign.
Diagnosis find_cause_in_cone(const RowSource& source, const PlaneCut& strongest,
                             bool may_be_negative) {
  constexpr double least_plane_signal = 0.1;
  const StackGeometry& stack = source.geometry;
  PlaneCut plane;
  if (stack.source_row() >= 0 && stack.source_row() <= stack.rows - 1) {
    plane = plane_cut(source, stack.source_row(), std::clamp(stack.rows / 32, 1, 5));
  }
  const bool sees_object = plane.signal > least_plane_signal * strongest.signal;
  const PlaneCut& cut = sees_object ? plane : strongest;
  Diagnosis found = find_cause(cut.geometry, cut.measured, source.terms, may_be_negative);
  // Even that plane is a poor fan where it runs along a plate. So a misfit without a cause is left
  // to the fit's own held-out rays.
  std::erase_if(found.warnings, [](const Warning& each) { return each.code == "misfit"; });
  return sees_object || has_code(found.warnings, "sign") ? found : Diagnosis{};
}

/// Says whether the object's highest and lowest cuts bear out another tilt. Few views, noise or a
/// half acquisition can mislead the estimate.
bool confirms_tilt(const RowSource& given, Degrees tilt) {
  RowSource tilted = given;
  tilted.geometry.tilt = tilt;
  std::vector<PlaneCut> cuts = object_cuts(given);
  std::ranges::sort(cuts, {}, &PlaneCut::row);
  double before = 0;
  double after = 0;
  double shift = 0;
  for (const PlaneCut* cut : {&cuts.front(), &cuts.back()}) {
    const PlaneCut other = plane_cut(tilted, cut->row);
    const DownsampledScan copy(cut->geometry, cut->measured);
    before += copy.misfit(false);
    after += DownsampledScan(other.geometry, other.measured).misfit(false);
    shift = std::max(shift, std::abs(other.geometry.axis() - cut->geometry.axis()) / copy.bin);
  }
  // A cone's outer cuts are poor fans at any tilt, so no clear gain can be asked of them.
  return confirms_shift(given.geometry.cone ? 0 : shift, before, after);
}

std::optional<Warning> review_tilt(const RowSource& source, const TiltEstimate& found) {
  const StackGeometry& stack = source.geometry;
  if (std::abs(found.tilt.value - stack.tilt.value) <=
          harmless_tilt(stack).value + 3 * found.uncertainty ||
      !confirms_tilt(source, found.tilt)) {
    return std::nullopt;
  }
  return Warning{"tilt", fmt::format("the detector seems to be tilted by {0:.2f} degrees, not by "
                                     "{1:.2f}: give --tilt={0:.2f}, or --tilt auto",
                                     found.tilt.value, stack.tilt.value)};
}

/// Compares the axis that all rows show with the given one. That outranks a single cut's center.
void review_axis(RowSource source, std::vector<Warning>& warnings) {
  const StackGeometry& stack = source.geometry;
  const AxisEstimate axis = find_tilt(source);
  const double error = axis.center ? std::abs(axis.center->center - stack.plane.axis()) : 0;
  if (axis.center &&
      (has_code(warnings, "center") ||
       error > diagnosis_options.harmless_center_error + 3 * axis.center->uncertainty)) {
    std::erase_if(warnings, [](const Warning& each) { return each.code == "center"; });
    if (error > 0.5) {
      warnings.push_back(center_warning(axis.center->center, stack.plane.axis(), source.terms));
      source.geometry.plane.center = axis.center->center;
    }
  }
  // The trial is slow, so it is only made if the cuts are in doubt.
  if (axis.tilt && review_tilt(source, *axis.tilt)) {
    if (const auto warning =
            review_tilt(source, with_tilt_tried(source, axis).tilt.value_or(*axis.tilt))) {
      warnings.push_back(*warning);
    }
  }
}

/// `shown` is about the root mean square of the image's projections.
std::optional<Warning> blank_warning(double shown, const Vector& sinogram, Index rays) {
  if (shown >= 0.05 * signal_size(sinogram, rays) ||
      signal_size(roughly_cleaned(sinogram, rays), rays) <
          5 * noise_deviation(sinogram, Vector::Ones(sinogram.size()), rays)) {
    return std::nullopt;
  }
  return Warning{"blank",
                 sinogram.mean() < 0
                     ? "the image is blank, because the line integrals are negative: add --negate, "
                       "or --lower=-inf for an object that is negative"
                     : "the image is blank, although the data are not: check the flat field and "
                       "the geometry, and that --epsilon is not too large"};
}

/// Judges a circular scan by its cuts.
std::vector<Warning> diagnose_circle(const RowSource& source, const PlaneCut& strongest,
                                     bool may_be_negative, bool may_refuse) {
  auto [warnings, is_fatal] =
      source.geometry.cone
          ? find_cause_in_cone(source, strongest, may_be_negative)
          : find_cause(strongest.geometry, strongest.measured, source.terms, may_be_negative);
  if (is_fatal && may_refuse) {
    refuse("{}. --force reconstructs it as it is ({})", warnings.front().message,
           warnings.front().code);
  }
  const bool hides_axis =
      has_code(warnings, "sign") || has_code(warnings, "angles") || has_code(warnings, "rotation");
  if (source.has_axis_line() && !hides_axis &&
      (has_code(warnings, "center") || !mean_view_confirms_axis(source))) {
    review_axis(source, warnings);
  }
  return warnings;
}

}  // namespace

std::vector<Warning> diagnose(const RowSource& source, const std::vector<PlaneCut>& cuts,
                              const DiagnosisRequest& request) {
  // With either of these, all else would seem wrong too.
  for (const auto check : {check_axes, check_blank_views}) {
    if (const std::optional<Warning> warning = check(source, cuts)) {
      return {*warning};
    }
  }
  std::vector<Warning> warnings;
  // The rim that saturation cuts off fits no image.
  if (source.terms.is_saturated) {
    return warnings;
  }
  if (source.geometry.is_circle()) {
    warnings = diagnose_circle(source, cuts.front(), request.may_be_negative, request.may_refuse);
  }
  const bool is_open = std::ranges::all_of(warnings, [](const Warning& each) {
    return each.code == "misfit" || each.code == "center" || each.code == "tilt";
  });
  if (is_open && source.joined &&
      (!request.is_quick || source.geometry.plane.views() >= diagnosis_options.many_views)) {
    if (const auto cause = find_orbit_cause(source, request.may_be_negative, !warnings.empty())) {
      return {*cause};
    }
  }
  // This comes last, because jitter can make two views alike by chance.
  if (const auto repeated = check_repeated_view(source, cuts)) {
    std::erase_if(warnings, [](const Warning& each) { return each.code == "misfit"; });
    warnings.push_back(*repeated);
  }
  return warnings;
}

std::optional<Warning> check_field(const RowSource& source, const std::vector<PlaneCut>& cuts,
                                   const Patch& patch) {
  const ScanGeometry& plane = source.geometry.plane;
  const double field = whole_field(plane, patch.pixel).size * patch.pixel / 2;
  const double reach = std::max(std::abs(patch.middle_x) + patch.shape.columns * patch.pixel / 2,
                                std::abs(patch.middle_y) + patch.shape.rows * patch.pixel / 2);
  if (reach <= diagnosis_options.widest_image * field || !is_common(source, cuts, is_truncated)) {
    return std::nullopt;
  }
  return Warning{
      "truncation",
      fmt::format("the object goes on past the detector, and few views see what lies more "
                  "than {:.4g} from the axis, so the image is guessed there: give a "
                  "smaller --size, or trust only its middle",
                  field)};
}

std::optional<Warning> check_coverage(const ScanGeometry& geometry, bool is_direct) {
  constexpr int fewest_even_views = 6;
  constexpr double widest_direct_gap = 10;
  const Coverage half_turn(geometry.angles, 180);
  const double gap = half_turn.widest_gap();
  if (is_direct && !half_turn.is_complete() && gap > widest_direct_gap &&
      gap <= widest_harmless_gap) {
    return Warning{"coverage",
                   fmt::format("the views fall {:.0f} degrees short of half a turn, which distorts "
                               "a filtered back-projection: check --angles, or leave out --method",
                               gap)};
  }
  // One of the gaps may be shorter than the others, or missing.
  const auto is_even_over = [&](double period) {
    return geometry.views() >= fewest_even_views &&
           Coverage(geometry.angles, period).widest_gap() <= 1.01 * period / (geometry.views() - 1);
  };
  if (gap <= widest_harmless_gap || is_even_over(180) || is_even_over(360)) {
    return std::nullopt;
  }
  return Warning{
      "coverage",
      fmt::format("the views leave a gap of {:.0f} degrees, so edges in those directions "
                  "are guessed: check --angles, or add what is known of the object by "
                  "--support and --materials",
                  gap)};
}

std::optional<Warning> check_truncation(const RowSource& source, const Grid& grid,
                                        bool is_corrected) {
  const std::vector<PlaneCut> cuts = object_cuts(source);
  if (!is_corrected && is_common(source, cuts, is_truncated)) {
    return Warning{
        "truncation",
        "the object reaches beyond the detector, which gives a bright rim: name "
        "truncation in --correct, as in --correct rings,drift,outliers,weights,truncation"};
  }
  if (!holds_object(cuts.front().geometry, grid, cuts.front().measured.sinogram)) {
    return Warning{"truncation",
                   "the object is wider than the grid, which presses it into the "
                   "image's rim: give a larger --size or --pixel"};
  }
  return std::nullopt;
}

std::optional<Warning> check_prediction(const WeightedStack& stack, double error) {
  if (stack.geometry.plane.views() < diagnosis_options.fewest_predicting_views) {
    return std::nullopt;
  }
  const Vector sample = stack.sample(stack.values);
  const int rays = stack.geometry.plane.rays;
  const double signal = signal_size(sample, rays) * std::sqrt(stack.sample(stack.weights).mean());
  const double noise = signal > 0 ? stack.noise / signal : 0;
  return error > diagnosis_options.serious_prediction_noise &&
                 error * noise >
                     std::max(diagnosis_options.serious_prediction_error,
                              diagnosis_options.serious_noise * coarseness_of(sample, rays))
             ? std::optional(misfit_warning(error * noise, noise))
             : std::nullopt;
}

std::optional<Warning> check_blank(const WeightedStack& stack, const VolumeGrid& grid,
                                   const Vector& image) {
  // The mass of the densest slice gives the mean of its line integrals, with no projection. That
  // mean is small beside a thin wire's own.
  constexpr double thin_wire = 5;
  const ScanGeometry& plane = stack.geometry.plane;
  Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(grid.slices);
  for (Index first = 0; first < image.size(); first += grid.slices) {
    sums += image.segment(first, grid.slices).array().abs().cast<double>();
  }
  const double mass = sums.maxCoeff() * std::pow(grid.plane.pixel, 2);
  return blank_warning(thin_wire * mass / (plane.rays * plane.spacing_at_axis()),
                       stack.sample(stack.values), plane.rays);
}

std::optional<Warning> check_blank(const LinearOperator& system, const Vector& image,
                                   const Vector& data) {
  if (system.scan() == nullptr) {
    return std::nullopt;
  }
  return blank_warning(norm(system.forward(image)) / std::sqrt(static_cast<double>(data.size())),
                       data, system.scan()->rays);
}

}  // namespace suptomo
