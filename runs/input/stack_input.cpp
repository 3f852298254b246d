#include "runs/input/stack_input.hpp"

#include "core/require.hpp"
#include "runs/record/identity.hpp"
#include "tomography/calibrate/stack_axis.hpp"
#include "tomography/calibrate/survey.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {

StackInput::StackInput(ScanInput& input, const ScanRequest& request, Watcher& watcher)
    : input_(input), request_(request), watcher_(watcher), bin_(input.settings().bin.value_or(1)) {
  const GeometrySettings& settings = input.settings();
  geometry_ = settings.stack(input.whole_scan(), std::max(input.detector().rows / bin_, 1));
  geometry_.center_row = geometry_.source_row() - input.slices().front();
  geometry_.rows = static_cast<int>(input.slices().size());
  constexpr int cuts_to_review = 5;
  input.review_row(input.slices().front() +
                   static_cast<int>(object_cuts(all_views(), cuts_to_review).front().row));
  if (settings.sense_is_open && turns_other_way(all_views())) {
    for (Degrees& angle : geometry_.plane.angles) {
      angle.value = 0 - angle.value;
    }
    watcher.note(
        "the data show that the scanner turned the other way than such scanners do, so the angles "
        "are negated");
  }
  const auto is_sought = [](const std::optional<Center>& value) {
    return value && std::holds_alternative<FindCenter>(*value);
  };
  if (is_sought(settings.center) || is_sought(settings.tilt)) {
    find_axis(is_sought(settings.center), is_sought(settings.tilt));
  }
}

void StackInput::find_axis(bool finds_center, bool finds_tilt) {
  const AxisEstimate axis = finds_tilt ? find_tilt(all_views()) : estimate_axis(all_views());
  if (finds_tilt) {
    if (!axis.tilt) {
      refuse("the tilt cannot be found, for too few rows show the center: give --tilt a number");
    }
    geometry_.tilt = axis.tilt->tilt;
    watcher_.note(fmt::format("found a tilt of {:.3f} degrees", geometry_.tilt.value));
    if (to_radians({axis.tilt->uncertainty}).value * geometry_.rows >
        std::max(2.0, 0.006 * geometry_.plane.rays)) {
      input_.warn_of_scan(
          {"tilt",
           fmt::format(
               "the data show the tilt only to within about {:.2g} degrees: give --tilt a number",
               axis.tilt->uncertainty)});
    }
  }
  if (finds_center) {
    if (!axis.center) {
      refuse(
          "the center cannot be found: that takes two opposite views, or three that show the whole "
          "object. Give --center a number");
    }
    geometry_.plane.center = axis.center->center;
    watcher_.note(fmt::format("found the center at ray {:.2f}", unbinned(axis.center->center)));
    if (axis.center->uncertainty > std::max(1.0, 0.003 * geometry_.plane.rays)) {
      input_.warn_of_scan(
          {"center",
           fmt::format(
               "the data show the center only to within about {:.0f} rays: give --center a number",
               axis.center->uncertainty * bin_)});
    }
  }
}

RowSource StackInput::all_views() const {
  return {geometry_,
          [this](int row) { return input_.detector_row(input_.slices().front() + row); }};
}

RowSource StackInput::used_views() const {
  RowSource source = all_views();
  source.geometry.plane = request_.geometry.thinned(geometry_.plane);
  source.read = [this, read = source.read](int row) {
    return thinned(read(row), geometry_.plane.rays, request_.geometry.every);
  };
  return source;
}

VolumeGrid StackInput::grid() const {
  const GeometrySettings& settings = input_.settings();
  const ScanGeometry& plane = geometry_.plane;
  Grid grid = settings.grid(plane);
  if (const Grid whole = whole_field(plane, grid.pixel);
      !settings.size && whole.size > grid.size && is_half_acquisition(used_views())) {
    watcher_.note(
        fmt::format("the axis is near the detector's edge, as in a half acquisition, so the volume "
                    "has {} voxels a side",
                    whole.size));
    grid = whole;
  }
  return settings.volume(geometry_, grid);
}

Json StackInput::geometry_json(const VolumeGrid& grid) const {
  StackGeometry stack = geometry_;
  stack.plane = request_.geometry.thinned(geometry_.plane);
  stack.plane.center = unbinned(stack.plane.axis());
  stack.plane.rays = input_.detector().columns;
  stack.plane.spacing /= bin_;
  stack.rows = input_.detector().rows;
  stack.row_spacing = geometry_.row_pitch() / bin_;
  stack.center_row = unbinned(geometry_.source_row() + input_.slices().front());
  Json json = stack_json(stack, grid);
  json["bin"] = bin_;
  return json;
}

}  // namespace suptomo
