#include "tomography/calibrate/calibration.hpp"

#include "core/require.hpp"
#include "tomography/calibrate/hardening_strength.hpp"
#include "tomography/calibrate/orbit_search.hpp"
#include "tomography/calibrate/stack_axis.hpp"
#include "tomography/preprocess/hardening.hpp"
#include "tomography/prior/materials.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

/// An error of so many rays blurs the image noticeably.
double tolerable_center_error(const ScanGeometry& plane) {
  return std::max(1.0, 0.003 * plane.rays);
}

void turn_the_other_way(CalibratedScan& scan) {
  scan.source.geometry = scan.source.geometry.turning_back();
  for (Degrees& angle : scan.source.terms.all_angles) {
    angle.value = 0 - angle.value;
  }
  scan.notes.emplace_back(
      "the data show that the scanner turned the other way than its file suggests, so the angles "
      "are negated");
}

void take_tilt(CalibratedScan& scan, const std::optional<TiltEstimate>& found) {
  if (!found) {
    refuse("the tilt cannot be found, for too few rows show the center: give --tilt a number");
  }
  StackGeometry& geometry = scan.source.geometry;
  geometry.tilt = found->tilt;
  scan.notes.push_back(fmt::format("found a tilt of {:.3f} degrees", geometry.tilt.value));
  if (to_radians({found->uncertainty}).value * geometry.rows / 2 >
      tolerable_center_error(geometry.plane)) {
    scan.warnings.push_back(
        {"tilt",
         fmt::format(
             "the data show the tilt only to within about {:.2g} degrees: give --tilt a number",
             found->uncertainty)});
  }
}

void take_center(CalibratedScan& scan, const std::optional<CenterEstimate>& found) {
  if (!found) {
    refuse(
        "the center cannot be found: that takes two opposite views, or three that show the whole "
        "object. Give --center a number");
  }
  const UserTerms& terms = scan.source.terms;
  scan.source.geometry.plane.center = found->center;
  scan.notes.push_back(
      fmt::format("found the center at ray {:.2f}", terms.real_ray(found->center)));
  if (found->uncertainty > tolerable_center_error(scan.source.geometry.plane)) {
    scan.warnings.push_back(
        {"center", fmt::format("the data show the center only to within about {:.0f} rays: give "
                               "--center a number, or find it in a slice with more contrast",
                               found->uncertainty * terms.bin)});
  }
}

/// Aligns the views, which also shows the center and the tilt on any orbit.
void settle_shifts(CalibratedScan& scan, const CalibrationRequest& request) {
  require(!request.finds_tilt || !scan.source.geometry.orbit.curved,
          "a curved detector's tilt cannot be found: give --tilt a number");
  auto [shifts, tilt] = find_alignment(scan.source, request.finds_tilt);
  if (request.finds_tilt) {
    take_tilt(scan, TiltEstimate{tilt});
  }
  if (request.finds_center) {
    const double common = shifts.col(0).mean();
    take_center(scan, CenterEstimate{scan.source.geometry.plane.axis() + common});
    shifts.col(0) -= common;
  }
  if (request.finds_shifts) {
    const Eigen::Array2d sizes = shifts.square().colwise().mean().sqrt() * scan.source.terms.bin;
    scan.notes.push_back(
        fmt::format("found shifts of {:.2f} rays and {:.2f} rows rms", sizes[0], sizes[1]));
    scan.source = with_shifts_undone(scan.source, shifts);
    scan.shifts = std::move(shifts);
  }
}

void settle_center_row(CalibratedScan& scan, const CalibrationRequest& request) {
  Acquisition& geometry = scan.source.geometry;
  require(geometry.cone && geometry.plane.fan,
          "--center-row auto needs a cone beam: give a number, or leave it out");
  const std::optional<double> row =
      request.finds_center_row
          ? find_center_row(scan.source, request.finds_center)
          : likelier_center_row(scan.source, request.other_center_row.value_or(0),
                                request.finds_center);
  geometry = with_center_row(geometry, row.value_or(geometry.source_row()), request.finds_center);
  const double real_row = scan.source.terms.real_row(geometry.source_row());
  scan.notes.push_back(
      row ? fmt::format("found the source's plane at row {:.1f}", real_row)
          : fmt::format("the data hardly depend on the source's plane, which stays at row {:.1f}",
                        real_row));
}

void settle_axis(CalibratedScan& scan, const CalibrationRequest& request) {
  if (request.finds_shifts ||
      (!scan.source.geometry.is_circle() && (request.finds_center || request.finds_tilt))) {
    settle_shifts(scan, request);
    return;
  }
  if (!request.finds_center && !request.finds_tilt) {
    return;
  }
  AxisEstimate axis;
  if (scan.source.has_axis_line()) {
    axis = request.finds_tilt ? with_tilt_tried(scan.source, find_tilt(scan.source))
                              : estimate_axis(scan.source);
  } else if (request.finds_center) {
    axis.center =
        best_center(scan.source.geometry.plane, central_cut(scan.source).measured.sinogram);
  }
  if (request.finds_tilt) {
    take_tilt(scan, axis.tilt);
  }
  if (request.finds_center) {
    take_center(scan, axis.center);
  }
}

/// Leaning and turning the other way both give nearly the mirror image's scan. So the lean is
/// settled first, and only the cone can then tell the sense.
void settle_lean_sign(CalibratedScan& scan, bool finds_sense) {
  Acquisition& geometry = scan.source.geometry;
  const double given = geometry.orbit.lean.value;
  const auto leaning_back = [](Acquisition other) {
    other.orbit.lean.value *= -1;
    return other;
  };
  if (fits_better(scan.source, leaning_back(geometry))) {
    geometry = leaning_back(geometry);
  }
  if (finds_sense && fits_better(scan.source, leaning_back(geometry).turning_back())) {
    geometry = leaning_back(geometry);
    turn_the_other_way(scan);
  }
  if (geometry.orbit.lean.value != given) {
    scan.notes.push_back(fmt::format("the data show --lean={:g}, of the other sign", -given));
  }
}

void settle_geometry(CalibratedScan& scan, const CalibrationRequest& request) {
  if (!request.other_angles.empty()) {
    Acquisition other = scan.source.geometry;
    other.plane.angles = request.other_angles;
    const bool is_other = fits_better(scan.source, other);
    scan.notes.push_back(
        fmt::format("the scanner's step and its table of angles disagree, and the data fit the {}",
                    is_other ? "table" : "step"));
    scan.source.geometry = is_other ? other : scan.source.geometry;
  }
  if (request.finds_lean_sign) {
    settle_lean_sign(scan, request.finds_sense);
  } else if (request.finds_sense && turns_other_way(scan.source)) {
    turn_the_other_way(scan);
  }
  settle_axis(scan, request);
  if (request.finds_center_row || request.other_center_row) {
    const double row = scan.source.geometry.source_row();
    settle_center_row(scan, request);
    // In a short scan, a wrong row looks like a tilt.
    if (request.finds_tilt && !request.finds_shifts && is_short_cone(scan.source.geometry) &&
        scan.source.geometry.source_row() != row) {
      settle_axis(scan, request);
    }
  }
}

/// Known lengths and materials tie the image to the line integrals' true zero, from which the
/// hardening's polynomial must then count.
void subtract_air(CalibratedScan& scan) {
  const PlaneCut cut = central_cut(scan.source);
  const Vector& sinogram = cut.measured.sinogram;
  const float air = sure_air_level(mean_view(sinogram, cut.geometry.rays));
  if (air == 0 || is_truncated(cut.geometry, sinogram)) {
    return;
  }
  scan.notes.push_back(fmt::format("the air's line integral of {:.2g} is subtracted", air));
  scan.source =
      scan.source.changed([air](Measurements& measured) { measured.sinogram.array() -= air; });
}

void settle_hardening(CalibratedScan& scan, const CalibrationRequest& request) {
  if ((request.finds_hardening || !request.hardening.empty()) &&
      (request.prior.within_disc || has_materials(request.prior))) {
    subtract_air(scan);
  }
  scan.hardening = request.hardening;
  if (request.finds_hardening) {
    require(
        scan.source.geometry.is_circle(),
        "the hardening is found only on a circle with a flat detector: give --hardening numbers");
    RowSource source = scan.source;
    source.joined &= !request.hardening_first;  // Release 1.1 took the row as it is, without tilt.
    const PlaneCut cut = central_cut(source);
    scan.hardening = find_hardening(cut.geometry, cut.measured.sinogram, request.prior);
    scan.notes.push_back(scan.hardening != std::vector{0.0}
                             ? fmt::format("found --hardening {}", fmt::join(scan.hardening, ","))
                             : "the data do not show any beam hardening, so none is corrected");
  }
  scan.source = with_hardening_corrected(scan.source, scan.hardening);
}

}  // namespace

CalibratedScan calibrate(RowSource source, const CalibrationRequest& request) {
  CalibratedScan scan{std::move(source)};
  // The hardening is found by trial fits, which need the right axis.
  if (request.hardening_first) {
    settle_hardening(scan, request);
  }
  settle_geometry(scan, request);
  if (!request.hardening_first) {
    settle_hardening(scan, request);
  }
  return scan;
}

}  // namespace suptomo
