#include "tomography/calibrate/survey.hpp"

#include "core/require.hpp"
#include "tomography/calibrate/diagnosis.hpp"
#include "tomography/calibrate/stack_axis.hpp"
#include "tomography/fit/artifact_measures.hpp"
#include "tomography/preprocess/detectors.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

constexpr int cuts_for_survey = 9;
/// A cut sees only air if it has less than this fraction of the strongest one's signal and mean.
constexpr double faintest_signal = 0.02;
constexpr double faintest_mean = 0.1;

/// Says whether a property holds for more than a third of the cuts.
template <class Property>
bool is_common(const std::vector<PlaneCut>& cuts, const Property& holds) {
  return 3 * std::ranges::count_if(cuts, holds) > std::ssize(cuts);
}

bool is_cut_off(const PlaneCut& cut) { return is_truncated(cut.geometry, cut.readings.sinogram); }

bool any_half_acquisition(const std::vector<PlaneCut>& cuts) {
  return std::ranges::any_of(cuts, [](const PlaneCut& cut) {
    return is_half_acquisition(cut.geometry, cut.readings.sinogram);
  });
}

bool meets_grid(const StackGeometry& stack, const VolumeGrid& grid) {
  const double rows_per_height =
      stack.plane.spacing / stack.plane.spacing_at_axis() / stack.row_pitch();
  const auto row_at_axis = [&](double slice) {
    return stack.source_row() - grid.z(slice) * rows_per_height;
  };
  const bool is_level = !stack.cone || (row_at_axis(-0.5) < stack.rows - 0.5 &&
                                        row_at_axis(grid.slices - 0.5) > -0.5);
  return is_level && PixelProjector(stack.plane, grid.plane)
                             .forward(Vector::Ones(grid.plane.pixels()))
                             .maxCoeff() > 0;
}

int margin_for(const std::vector<PlaneCut>& cuts, const Grid& grid, bool truncated) {
  Vector margins(cuts.size());
  std::ranges::transform(cuts, margins.begin(), [&](const PlaneCut& cut) {
    const bool counts = truncated || !is_cut_off(cut);
    return counts ? static_cast<float>(
                        needed_margin(cut.geometry, grid, cut.readings.sinogram, truncated))
                  : 0;
  });
  return static_cast<int>(truncated ? median(margins) : margins.maxCoeff());
}

/// Follows a cone's rays past one end of the grid. `side` is 1 for the upper end, and −1 for the
/// lower. Heights here are side × z, and rows count from the source's plane toward that end.
class GridEnd {
 public:
  GridEnd(const RowSource& source, const VolumeGrid& grid, int margin, int side)
      : source_(source),
        stack_(source.geometry),
        side_(side),
        pixel_(grid.plane.pixel),
        height_(side * grid.z(side > 0 ? -0.5 : grid.slices - 0.5)),
        distance_(stack_.plane.fan.value_or(FanBeam{}).source_distance),
        rows_per_slope_(stack_.plane.fan.value_or(FanBeam{}).detector_distance /
                        stack_.row_pitch()),
        radius_(std::min(grid.plane.size * pixel_ / 2, 0.7 * distance_)),
        fit_radius_(radius_ + margin * pixel_),
        last_row_(side > 0 ? stack_.source_row() : stack_.rows - 1 - stack_.source_row()) {}

  /// Says whether any of the object shows between the grid's end and the detector's.
  [[nodiscard]] bool is_passed(const PlaneCut& strongest) const {
    constexpr int looks = 4;
    const double first = std::min(rows_per_slope_ * height_ / distance_, last_row_);
    for (int look = 0; look < (last_row_ - first > 1 ? looks : 1); ++look) {
      const PlaneCut cut =
          plane_cut(source_, detector_row(std::lerp(first, last_row_, look / (looks - 1.0))));
      if (cut.signal > faintest_signal * strongest.signal ||
          std::abs(cut.readings.sinogram.mean()) >
              faintest_mean * std::abs(strongest.readings.sinogram.mean())) {
        return true;
      }
    }
    return false;
  }

  /// Gives the outermost detector row that sees the grid.
  [[nodiscard]] int outermost_row() const {
    return static_cast<int>(
        std::clamp<double>(std::round(detector_row(reach())), 0, stack_.rows - 1));
  }

  /// Gives the slices that this row's rays pass through beyond the grid.
  [[nodiscard]] int added_slices() const {
    const double slope = (reach() + 1) / rows_per_slope_;
    const double highest = slope * (distance_ + std::copysign(fit_radius_, slope));
    return static_cast<int>(
        std::clamp<double>(std::ceil((highest - height_) / pixel_), 0, max_grid_size));
  }

 private:
  [[nodiscard]] double detector_row(double rows) const {
    return stack_.source_row() - side_ * rows;
  }

  [[nodiscard]] double reach() const {
    const double tilted = std::abs(unit_vector(stack_.tilt).y()) * stack_.plane.rays *
                          stack_.plane.spacing / stack_.row_pitch();
    return std::min(
        rows_per_slope_ * height_ / (distance_ - std::copysign(radius_, height_)) + tilted,
        last_row_);
  }

  const RowSource& source_;
  const StackGeometry& stack_;
  int side_;
  double pixel_;
  double height_;
  double distance_;
  double rows_per_slope_;
  double radius_;
  double fit_radius_;
  double last_row_;
};

std::optional<Warning> review_tilt(const StackGeometry& stack, const TiltEstimate& found) {
  // A smaller error moves no row's center by more than half a ray.
  const double harmless =
      to_degrees({stack.plane.spacing / (stack.rows * stack.row_pitch())}).value;
  if (std::abs(found.tilt.value - stack.tilt.value) <= harmless + 3 * found.uncertainty) {
    return std::nullopt;
  }
  return Warning{"tilt", fmt::format("the detector seems to be tilted by {0:.2f} degrees, not by "
                                     "{1:.2f}: give --tilt={0:.2f}, or --tilt auto",
                                     found.tilt.value, stack.tilt.value)};
}

}  // namespace

RowSource FitRegion::cropped(RowSource source) const {
  const auto first = static_cast<int>(rows.begin);
  source.geometry.center_row = source.geometry.source_row() - first;
  source.geometry.rows = static_cast<int>(rows.size());
  source.read = [first, read = source.read](int row) { return read(first + row); };
  return source;
}

VolumeGrid FitRegion::widened(const VolumeGrid& grid) const {
  return {{grid.plane.size + 2 * margin, grid.plane.pixel},
          grid.slices + above + below,
          grid.height + (above - below) * grid.plane.pixel / 2};
}

Vector FitRegion::crop(const Vector& volume, const VolumeGrid& grid) const {
  const VolumeGrid wide = widened(grid);
  const Index size = grid.plane.size;
  Vector result(grid.voxels());
  parallel_for(size, [&](Index row) {
    Eigen::MatrixXf::Map(&result[row * size * grid.slices], grid.slices, size) =
        Eigen::MatrixXf::Map(volume.data(), wide.slices, wide.plane.pixels())
            .block(above, (row + margin) * wide.plane.size + margin, grid.slices, size);
  });
  return result;
}

bool is_half_acquisition(const RowSource& source) {
  return any_half_acquisition(object_cuts(source, cuts_for_survey));
}

StackSurvey survey_stack(const RowSource& source, const VolumeGrid& grid,
                         const std::optional<CorrectionRequest>& request) {
  const StackGeometry& stack = source.geometry;
  require(meets_grid(stack, grid),
          "no ray meets the volume: check --center, --center-row, --spacing and --pixel");
  const std::vector<PlaneCut> cuts = object_cuts(source, cuts_for_survey);
  StackSurvey survey{.region = {{0, stack.rows}}, .half_acquisition = any_half_acquisition(cuts)};
  FitRegion& region = survey.region;
  Corrections& in_use = survey.corrections;
  const bool truncated = is_common(cuts, is_cut_off);
  if (request) {
    const bool is_wide = stack.plane.rays >= fewest_rays_for_artifacts;
    const bool rings = is_common(cuts, [](const PlaneCut& cut) {
      return has_strong_rings(cut.geometry, cut.readings.sinogram);
    });
    in_use = request->chosen.value_or(Corrections{.rings = rings,
                                                  .drift = is_wide,
                                                  .outliers = is_wide,
                                                  .weights = true,
                                                  .truncation = truncated});
    region.margin =
        !request->chosen || in_use.truncation ? margin_for(cuts, grid.plane, in_use.truncation) : 0;
    if (const auto warning =
            check_truncation(cuts.front().geometry, region.widened(grid).plane,
                             cuts.front().readings.sinogram, truncated && !in_use.truncation)) {
      survey.warnings.push_back(*warning);
    }
  }
  if (!stack.cone) {
    return survey;
  }
  if (const GridEnd top(source, grid, region.margin, 1); top.is_passed(cuts.front())) {
    region.rows.begin = top.outermost_row();
    region.above = top.added_slices();
  }
  if (const GridEnd bottom(source, grid, region.margin, -1); bottom.is_passed(cuts.front())) {
    region.rows.end = bottom.outermost_row() + 1;
    region.below = bottom.added_slices();
  }
  return survey;
}

std::vector<Warning> diagnose_stack(const RowSource& source, const CorrectionRequest& request,
                                    bool may_be_negative) {
  const StackGeometry& stack = source.geometry;
  PlaneCut cut = object_cuts(source, cuts_for_survey).front();
  // In a cone, only the source's plane is a fan. Any other cut shows no more than the sign.
  bool is_plane = !stack.cone;
  if (stack.cone && stack.source_row() >= 0 && stack.source_row() <= stack.rows - 1) {
    constexpr double least_plane_signal = 0.1;
    PlaneCut own = plane_cut(source, stack.source_row(), std::clamp(stack.rows / 32, 1, 5));
    is_plane = own.signal >= least_plane_signal * cut.signal;
    cut = is_plane ? std::move(own) : std::move(cut);
  }
  Diagnosis diagnosis = diagnose(cut.geometry, cut.readings, request, may_be_negative);
  const auto has = [&](std::string_view code) {
    return std::ranges::count(diagnosis.warnings, code, &Warning::code) > 0;
  };
  if (!is_plane && !has("sign")) {
    diagnosis = {};
  }
  // Even that plane is a poor fan where it runs along a plate. The fit's own held-out rays judge a
  // misfit.
  std::erase_if(diagnosis.warnings,
                [&](const Warning& each) { return stack.cone && each.code == "misfit"; });
  refuse_if_fatal(diagnosis, request);
  if (has("sign") || has("angles") || has("rotation")) {
    return diagnosis.warnings;
  }
  const AxisEstimate axis = find_tilt(source);
  if (axis.center && (has("center") || std::abs(axis.center->center - stack.plane.axis()) >
                                           0.7 + 3 * axis.center->uncertainty)) {
    std::erase_if(diagnosis.warnings, [](const Warning& each) { return each.code == "center"; });
    if (std::abs(axis.center->center - stack.plane.axis()) > 0.5) {
      diagnosis.warnings.push_back(
          center_warning(axis.center->center, stack.plane.axis(), request.bin));
    }
  }
  if (const auto warning = axis.tilt ? review_tilt(stack, *axis.tilt) : std::nullopt) {
    diagnosis.warnings.push_back(*warning);
  }
  return diagnosis.warnings;
}

}  // namespace suptomo
