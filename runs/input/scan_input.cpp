#include "runs/input/scan_input.hpp"

#include "core/require.hpp"
#include "io/text.hpp"
#include "runs/input/geometry_json.hpp"
#include "runs/input/retrieved_phase.hpp"
#include "tomography/calibrate/survey.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

CalibrationRequest calibration_of(const OpenedScan& scan, bool resumes_format_1) {
  const auto is_sought = [](const std::optional<Center>& value) {
    return value && std::holds_alternative<FindCenter>(*value);
  };
  const GeometrySettings& settings = scan.settings;
  const std::string& hardening = scan.request.hardening;
  CalibrationRequest request{
      .finds_sense = settings.sense_is_open && settings.is_volume(),
      .finds_center = is_sought(settings.center),
      .finds_tilt = is_sought(settings.tilt),
      .finds_center_row = is_sought(settings.center_row) && settings.is_volume(),
      .finds_shifts = settings.align.value_or(false),
      .finds_lean_sign = settings.lean_sign_is_open,
      .finds_hardening = hardening == "auto"};
  if (settings.other_center_row && scan.geometry.cone) {
    request.other_center_row =
        (*settings.other_center_row - scan.terms.real_row(0)) / scan.terms.bin;
  }
  for (const Index view :
       settings.other_angles.empty() ? std::vector<Index>{} : scan.terms.view_numbers) {
    request.other_angles.push_back({settings.other_angles[view]});
  }
  request.hardening_first = settings.is_volume() && (resumes_format_1 || !request.finds_hardening);
  if (!hardening.empty() && !request.finds_hardening) {
    for (const std::string_view word : split(hardening, ',')) {
      request.hardening.push_back(parse_number(word).value_or(NAN));
      require(std::isfinite(request.hardening.back()) && request.hardening.size() <= 2,
              "--hardening is {}: give C2, C2,C3 or auto", excerpt(hardening));
    }
  }
  return request;
}

}  // namespace

ScanInput::ScanInput(OpenedScan scan, Watcher& watcher, const PriorKnowledge& prior,
                     bool resumes_format_1)
    : opened_(std::move(scan)), watcher_(watcher), reader_(opened_) {
  CalibrationRequest request = calibration_of(opened_, resumes_format_1);
  request.prior = prior;
  const RowSource measured = with_phase_retrieved(reader_.source(), reader_.stored_rows(), opened_);
  if (reader_.guesses_line_integrals()) {
    const double strongest = measured.geometry.rows > 1 ? object_cuts(measured).front().row : 0;
    if (const auto doubt = reader_.review_appearance(static_cast<int>(strongest))) {
      warn(*doubt);
    }
  }
  if (const auto clipped = reader_.review_saturation()) {
    warn(*clipped);
  }
  calibrated_ = calibrate(measured, request);
  for (const std::string& note : calibrated_.notes) {
    watcher.note(note);
  }
  std::ranges::for_each(calibrated_.warnings, std::bind_front(&ScanInput::warn, this));
  source_ = calibrated_.source.thinned(opened_.request.geometry.every);
}

void ScanInput::warn(const Warning& warning) {
  opened_.warnings.push_back(warning);
  watcher_.warn(warning.message);
}

VolumeGrid ScanInput::grid() const {
  const Acquisition& geometry = source_.geometry;
  Grid grid = settings().grid(geometry.plane);
  if (const Grid whole = whole_field(geometry.plane, grid.pixel);
      !settings().size && whole.size > grid.size && shows_half_acquisition(object_cuts(source_))) {
    watcher_.note(
        fmt::format("the axis is near the detector's edge, as in a half acquisition, so the image "
                    "has {} pixels a side",
                    whole.size));
    grid = whole;
  }
  return source_.joined ? settings().volume(geometry, grid) : VolumeGrid{grid, geometry.rows};
}

Warning ScanInput::dead_warning(Index dead, Index all) const {
  return {"dead",
          fmt::format("{}: {} of {} measurements are dead, not positive or not finite, and are "
                      "interpolated",
                      opened_.request.file, dead, all)};
}

Vector ScanInput::sinogram(int row) const {
  Measurements measured = source_.read(row);
  if (!measured.dead.empty()) {
    watcher_.warn(dead_warning(std::ssize(measured.dead), measured.sinogram.size()).message);
  }
  return std::move(measured.sinogram);
}

std::function<Measurements(int row)> ScanInput::beside_rays(const RayValues& values,
                                                            std::string_view flag) const {
  if (!values.is_given()) {
    return {};
  }
  require(reader_.holds_values_as_stored(),
          "{} is for the counts of an activity, which are read as they are: leave out --flat, "
          "--open-beam, --negate, --hardening and --paganin",
          flag);
  if (values.number()) {
    return [level = Measurements{values.values(source_.geometry.plane.shape().size())}](
               int /*row*/) { return level; };
  }
  struct Reading {
    explicit Reading(OpenedScan opened) : scan(std::move(opened)), reader(scan) {}
    OpenedScan scan;
    RowReader reader;
  };
  const auto reading = std::make_shared<Reading>(opened_.with_data(values.dataset(), flag));
  reading->scan.file.path = values.text.empty() ? flag : values.text;
  const RowSource all{calibrated_.source.geometry, [reading, read = reading->reader.source().read](
                                                       int row) { return read(row); }};
  return all.thinned(opened_.request.geometry.every).read;
}

Acquisition ScanInput::unbinned_geometry() const {
  Acquisition stack = source_.geometry;
  const UserTerms& terms = source_.terms;
  stack.center_row = terms.real_row(stack.source_row() + opened_.first_stored_slice());
  stack.row_spacing = stack.row_pitch() / terms.bin;
  stack.rows = opened_.whole_detector.rows;
  stack.plane.center = terms.real_ray(stack.plane.axis());
  stack.plane.rays = opened_.whole_detector.columns;
  stack.plane.spacing /= terms.bin;
  return stack;
}

Acquisition ScanInput::measured_geometry() const {
  Acquisition stack = unbinned_geometry();
  const Shifts shifts = calibrated_.shifts * opened_.terms.bin;
  std::vector<ViewPose> poses;
  for (int view = 0; view < stack.plane.views() && shifts.size() > 0; ++view) {
    const Index measured = Index{view} * opened_.request.geometry.every;
    const Eigen::Vector2d step =
        stack.position(shifts(measured, 0), shifts(measured, 1)) - stack.position(0, 0);
    ViewPose& pose = poses.emplace_back(stack.pose(view));
    pose.origin -= step.x() * pose.across + step.y() * pose.down;
  }
  stack.orbit.poses = poses.empty() ? stack.orbit.poses : poses;
  return stack;
}

Json ScanInput::unbinned_stack_json(const VolumeGrid& grid) const {
  Json json = stack_json(unbinned_geometry(), grid);
  json["bin"] = source_.terms.bin;
  return json;
}

Json ScanInput::description() const {
  const ScanRequest& request = opened_.request;
  Json json = {{"bin", opened_.terms.bin},
               {"file", request.file},
               {"dataset", opened_.file.chosen().name()},
               {"slice-axis", opened_.slice_axis},
               {"transpose", request.transpose},
               {"every", request.geometry.every},
               {"flat", request.flat},
               {"dark", request.dark},
               {"open-beam", request.open_beam},
               {"line-integrals", request.line_integrals},
               {"repair", request.repair},
               {"use-views", request.use_views},
               {"negate", request.negate},
               {"hardening", calibrated_.hardening},
               {"skip-views", request.skip_views},
               {"use-rays", request.use_rays},
               {"use-rows", request.use_rows},
               {"flat-after", request.flat_after}};
  if (settings().axes || settings().horizontal_axis) {
    json.update({{"axes", settings().axes.value_or("")},
                 {"horizontal-axis", settings().horizontal_axis.value_or(false)}});
  }
  if (settings().saturated) {
    json["saturated"] = settings().saturated.value_or(0);
  }
  const Shifts shifts = calibrated_.shifts * opened_.terms.bin;
  for (Index view = 0; view < shifts.rows(); ++view) {
    json["shifts"].push_back({opened_.terms.real_view(view), shifts(view, 0), shifts(view, 1)});
  }
  if (request.paganin) {
    json.update({{"paganin", *request.paganin},
                 {"energy", request.energy.value_or(0)},
                 {"propagation", request.propagation.value_or(0)},
                 {"pixel-metres", request.pixel_metres.value_or(0)}});
  }
  return json;
}

}  // namespace suptomo
