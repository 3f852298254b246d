#include "tomography/calibrate/orbit_search.hpp"

#include "core/require.hpp"
#include "tomography/calibrate/stack_axis.hpp"
#include "tomography/sinogram/coverage.hpp"
#include "tomography/sinogram/parabola.hpp"

namespace suptomo {
namespace {

/// The pixels along a copy's longer side, for a search and for a choice between two.
constexpr int searched_pixels = 64;
constexpr int compared_pixels = 48;
/// One of two trials is better if its misfit is at most this fraction of the other's.
constexpr double better_fit = 0.97;

double misfit_of(const CoarseStack& copy, const Acquisition& scan) {
  return StackTrial(copy, scan).fit(compared_passes).misfit();
}

/// Goes downhill in steps, and then to the vertex of a parabola through the squared misfits. It
/// gives nothing if those are nearly level, and no lower than at the start.
std::optional<double> least_misfit(double value, double step, int most_steps,
                                   const std::function<double(double)>& misfit) {
  const auto squared = [&](double at) { return std::pow(misfit(at), 2); };
  std::array<double, 3> near = {squared(value - step), squared(value), squared(value + step)};
  const double first = near[1];
  for (int taken = 0; taken < most_steps && std::min(near[0], near[2]) < near[1]; ++taken) {
    const bool goes_up = near[2] < near[0];
    value += goes_up ? step : -step;
    near = goes_up ? std::array{near[1], near[2], squared(value + step)}
                   : std::array{squared(value - step), near[0], near[1]};
  }
  const Parabola parabola{near[0], near[1], near[2]};
  if (std::max(parabola.curvature(), first - near[1]) <= 0.01 * near[1]) {
    return std::nullopt;
  }
  return value + (parabola.curvature() > 0 ? step * std::clamp(parabola.vertex(), -1.0, 1.0) : 0);
}

Degrees best_tilt(const CoarseStack& copy, Acquisition scan, const Shifts& shifts, double step) {
  constexpr double steepest = 19.9;
  // A tilt leaves the outer rows half known, which would speak against it.
  constexpr double inner_rows = 0.7;
  const double given = scan.tilt.value;
  const auto misfit = [&](double degrees) {
    scan.tilt = {std::clamp(degrees, -steepest, steepest)};
    // The shifts have taken up what they can of the last tilt, so they must follow the new one.
    return StackTrial(copy, scan, shifts).fit(2).fit(compared_passes, true).misfit(inner_rows);
  };
  return {std::clamp(least_misfit(given, step, 6, misfit).value_or(given), -steepest, steepest)};
}

/// Gives the misfit once the views have been moved, so that a wrong center does not decide.
double aligned_misfit(const CoarseStack& copy, const Acquisition& scan) {
  Shifts shifts = StackTrial(copy, scan).fit(2).fit(compared_passes, true).shifts();
  Acquisition centered = scan;
  centered.plane.center = scan.plane.axis() + shifts.col(0).mean();
  return misfit_of(copy, centered);
}

/// Gives the scan with the center that its cuts show, which is near enough for an alignment.
Acquisition roughly_centered(RowSource source, const Acquisition& geometry) {
  source.geometry = geometry;
  if (const auto found = geometry.is_circle() ? estimate_axis(source).center : std::nullopt) {
    source.geometry.plane.center = found->center;
  }
  return source.geometry;
}

}  // namespace

Alignment find_alignment(const RowSource& source, bool finds_tilt) {
  constexpr int coarsest_pixels = 40;
  constexpr int finest_pixels = 128;
  constexpr int finest_bin = 4;
  constexpr int most_turns = 4;
  constexpr double settled_tilt = 0.15;
  constexpr Index most_values = Index{1} << 26;
  Acquisition scan = source.geometry;
  const int views = scan.plane.views();
  require(views >= 8 && scan.plane.rays >= 16,
          "{} views of {} rays are too few to be aligned: leave out --align, and give --center a "
          "number",
          views, scan.plane.rays);
  int last_bin = std::min(bin_for(scan, finest_pixels), finest_bin);
  while (scan.size() / last_bin / std::min(last_bin, scan.rows) > most_values) {
    ++last_bin;
  }
  Shifts shifts = Shifts::Zero(views, 2);
  bool is_first = true;
  for (int bin = std::max(bin_for(scan, coarsest_pixels), last_bin);;
       bin = std::max(bin / 2, last_bin)) {
    CoarseStack copy(source, bin, views);
    if (copy.is_truncated && missing_wedge(scan.plane.angles)) {
      copy.take_for_slab();
    }
    const auto align = [&](int passes) {
      shifts = StackTrial(copy, scan, shifts).fit(2).fit(passes, true).shifts();
    };
    if (std::exchange(is_first, false)) {
      align(12);
      if (finds_tilt) {
        scan.tilt = best_tilt(copy, scan, shifts, 3);
      }
    }
    align(6);
    // The shifts hold the tilt back, so the two take turns until it rests.
    for (int turn = 0; finds_tilt && bin >= bin_for(scan, finest_pixels) && turn < most_turns;
         ++turn) {
      const Degrees before = std::exchange(scan.tilt, best_tilt(copy, scan, shifts, 1.5));
      align(6);
      if (std::abs(scan.tilt.value - before.value) < settled_tilt) {
        break;
      }
    }
    if (bin == last_bin) {
      return {shifts, scan.tilt};
    }
  }
}

bool is_short_cone(const StackGeometry& geometry) {
  return geometry.cone && !Coverage(geometry.plane.angles, 360).is_complete();
}

AxisEstimate with_tilt_tried(const RowSource& source, AxisEstimate axis) {
  constexpr double trial_degrees_off = 0.3;
  Acquisition scan = source.geometry;
  if (!is_short_cone(scan) || !axis.tilt || !axis.center) {
    return axis;
  }
  scan.plane.center = axis.center->center;
  scan.tilt = axis.tilt->tilt;
  const CoarseStack copy(source, bin_for(scan, searched_pixels), trial_views);
  const Degrees tried = best_tilt(copy, scan, {}, 1);
  if (std::abs(tried.value - scan.tilt.value) > trial_degrees_off) {
    axis.tilt = {tried, trial_degrees_off};
  }
  return axis;
}

Acquisition with_center_row(Acquisition geometry, double row, bool keeps_axis) {
  if (keeps_axis) {
    geometry.plane.center = geometry.plane.axis() +
                            (row - geometry.source_row()) * geometry.row_pitch() *
                                std::tan(to_radians(geometry.tilt).value) / geometry.plane.spacing;
  }
  geometry.center_row = row;
  return geometry;
}

std::optional<double> find_center_row(const CoarseStack& copy, const Acquisition& scan,
                                      bool keeps_axis) {
  return least_misfit(
      scan.source_row(), std::max(scan.rows, scan.plane.rays) / 6.0, 5,
      [&](double row) { return misfit_of(copy, with_center_row(scan, row, keeps_axis)); });
}

std::optional<double> find_center_row(const RowSource& source, bool keeps_axis) {
  const Acquisition& scan = source.geometry;
  const CoarseStack copy(source, bin_for(scan, searched_pixels), trial_views);
  const std::optional<double> rough = find_center_row(copy, scan, keeps_axis);
  if (!rough) {
    return std::nullopt;
  }
  const auto misfit = [&](double row) {
    return misfit_of(copy, with_center_row(scan, row, keeps_axis));
  };
  return least_misfit(*rough, std::max(scan.rows, scan.plane.rays) / 12.0, 1, misfit)
      .value_or(*rough);
}

std::optional<double> likelier_center_row(const RowSource& source, double other, bool keeps_axis) {
  const Acquisition& scan = source.geometry;
  const CoarseStack copy(source, bin_for(scan, compared_pixels), trial_views);
  const double ratio =
      misfit_of(copy, with_center_row(scan, other, keeps_axis)) / misfit_of(copy, scan);
  return ratio < better_fit       ? std::optional(other)
         : ratio > 1 / better_fit ? std::optional(scan.source_row())
                                  : std::nullopt;
}

bool fits_better(const RowSource& source, const Acquisition& other) {
  const CoarseStack copy(source, bin_for(source.geometry, compared_pixels), trial_views);
  return aligned_misfit(copy, roughly_centered(source, other)) <
         better_fit * aligned_misfit(copy, roughly_centered(source, source.geometry));
}

bool turns_other_way(const RowSource& source) {
  const Acquisition& scan = source.geometry;
  const bool is_tiny = std::min({scan.plane.rays, scan.rows, scan.plane.views()}) < 16;
  return is_tiny || (scan.is_circle() && Coverage(scan.plane.angles, 360).is_complete())
             ? fan_turns_other_way(source)
             : fits_better(source, scan.turning_back());
}

}  // namespace suptomo
