#include "tomography/calibrate/orbit_causes.hpp"

#include <fmt/format.h>

#include "tomography/calibrate/causes.hpp"
#include "tomography/calibrate/options.hpp"
#include "tomography/calibrate/orbit_search.hpp"

namespace suptomo {

std::optional<Warning> find_orbit_cause(const RowSource& source, bool may_be_negative,
                                        bool is_axis_doubted) {
  constexpr int copy_pixels = 36;
  constexpr int fewest_rows = 12;
  const DiagnosisOptions& options = diagnosis_options;
  const Acquisition& scan = source.geometry;
  if (scan.plane.rays < options.fewest_rays || scan.rows < fewest_rows ||
      scan.plane.views() < 2 * options.fewest_predicting_views) {
    return std::nullopt;
  }
  const int views =
      static_cast<int>(trial_views / scan.share_that_sees({{1, scan.plane.spacing_at_axis()}, 1}));
  CoarseStack copy(source, bin_for(scan, copy_pixels), views);
  copy.may_be_negative |= may_be_negative;
  StackTrial trial(copy, scan);
  const double misfit = trial.fit(compared_passes).misfit();
  if (misfit <
          std::max(options.suspicious_stack_misfit, options.suspicious_stack_noise * copy.noise) ||
      copy.noise > options.most_noise) {
    return std::nullopt;
  }
  const double aligned = StackTrial(copy, scan).fit(1).fit(compared_passes - 1, true).misfit();
  if (scan.cone && scan.plane.fan && scan.is_circle() && !is_axis_doubted) {
    const double row = find_center_row(copy, scan, true).value_or(scan.source_row());
    const double moved =
        StackTrial(copy, with_center_row(scan, row, true)).fit(compared_passes).misfit();
    if (options.naming_gain * moved < misfit && moved < options.naming_gain * aligned) {
      return Warning{
          "center-row",
          fmt::format("the source's plane seems to be near row {:.0f}, not at {:.1f}: give "
                      "--center-row auto, or --lean if the axis leans",
                      source.terms.real_row(row), source.terms.real_row(scan.source_row()))};
    }
  }
  if (options.alignment_gain * aligned >= misfit) {
    return std::nullopt;
  }
  Shifts shifts = trial.fit(compared_passes, true).shifts();
  const double common = shifts.col(0).mean();
  shifts.col(0) -= common;
  const double unsteady = std::sqrt(shifts.square().rowwise().sum().mean());
  if (unsteady > std::max(std::abs(common), options.harmless_center_error)) {
    return Warning{
        "alignment",
        fmt::format("the views are shifted against one another by about {:.1f} pixels: add "
                    "--align, or give --feed if the scan is a helix",
                    unsteady * source.terms.bin)};
  }
  if (std::abs(common) > options.harmless_center_error && !is_axis_doubted &&
      scan.orbit.poses.empty()) {
    return center_warning(scan.plane.axis() + common, scan.plane.axis(), source.terms);
  }
  return std::nullopt;
}

}  // namespace suptomo
