#include "tomography/calibrate/calibration.hpp"

#include "core/require.hpp"
#include "tomography/calibrate/hardening_strength.hpp"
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
  for (auto* angles : {&scan.source.geometry.plane.angles, &scan.source.terms.all_angles}) {
    for (Degrees& angle : *angles) {
      angle.value = 0 - angle.value;
    }
  }
  scan.notes.emplace_back(
      "the data show that the scanner turned the other way than such scanners do, so the angles "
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

void settle_geometry(CalibratedScan& scan, const CalibrationRequest& request) {
  if (request.finds_sense && fan_turns_other_way(scan.source)) {
    turn_the_other_way(scan);
  }
  if (!request.finds_center && !request.finds_tilt) {
    return;
  }
  AxisEstimate axis;
  if (scan.source.has_axis_line()) {
    axis = request.finds_tilt ? find_tilt(scan.source) : estimate_axis(scan.source);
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
