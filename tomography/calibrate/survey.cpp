#include "tomography/calibrate/survey.hpp"

#include "core/require.hpp"
#include "projector/axis_rows.hpp"
#include "tomography/calibrate/heights.hpp"
#include "tomography/preprocess/detectors.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

/// A cut sees only air if it has less than this fraction of the strongest one's signal and mean.
constexpr double faintest_signal = 0.02;
constexpr double faintest_mean = 0.1;

int margin_for(const std::vector<PlaneCut>& cuts, const Grid& grid, bool truncated) {
  Vector margins(cuts.size());
  std::ranges::transform(cuts, margins.begin(), [&](const PlaneCut& cut) {
    const bool counts = truncated || !is_truncated(cut.geometry, cut.measured.sinogram);
    return counts ? static_cast<float>(
                        needed_margin(cut.geometry, grid, cut.measured.sinogram, truncated))
                  : 0;
  });
  return static_cast<int>(truncated ? median(margins) : margins.maxCoeff());
}

/// Follows a cone's rays past one end of the grid. `side` is 1 for the upper end, and −1 for the
/// lower. Heights here are side × z, and rows count from the source's plane toward that end.
class GridEnd {
 public:
  GridEnd(const StackGeometry& stack, const VolumeGrid& grid, int margin, int side)
      : stack_(stack),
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
  [[nodiscard]] bool is_passed(const RowSource& source, const PlaneCut& strongest) const {
    constexpr int looks = 4;
    const double first = std::min(rows_per_slope_ * height_ / distance_, last_row_);
    for (int look = 0; look < (last_row_ - first > 1 ? looks : 1); ++look) {
      const PlaneCut cut =
          plane_cut(source, detector_row(std::lerp(first, last_row_, look / (looks - 1.0))));
      if (cut.signal > faintest_signal * strongest.signal ||
          std::abs(cut.measured.sinogram.mean()) >
              faintest_mean * std::abs(strongest.measured.sinogram.mean())) {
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

}  // namespace

VolumeGrid FitRegion::widened(const VolumeGrid& grid) const {
  return {{grid.plane.size + 2 * margin, grid.plane.pixel},
          grid.slices + above + below,
          grid.height + (above - below) * grid.plane.pixel / 2};
}

Vector FitRegion::crop(const Vector& image, const VolumeGrid& grid) const {
  const VolumeGrid wide = widened(grid);
  if (wide == grid) {
    return image;
  }
  const Index size = grid.plane.size;
  Vector result(grid.voxels());
  parallel_for(size, [&](Index row) {
    Eigen::MatrixXf::Map(&result[row * size * grid.slices], grid.slices, size) =
        Eigen::MatrixXf::Map(image.data(), wide.slices, wide.plane.pixels())
            .block(above, (row + margin) * wide.plane.size + margin, grid.slices, size);
  });
  return result;
}

Vector FitRegion::pad(const Vector& image, const VolumeGrid& grid) const {
  const VolumeGrid wide = widened(grid);
  const Index size = grid.plane.size;
  Vector result = Vector::Zero(wide.voxels());
  parallel_for(size, [&](Index row) {
    Eigen::MatrixXf::Map(result.data(), wide.slices, wide.plane.pixels())
        .block(above, (row + margin) * wide.plane.size + margin, grid.slices, size) =
        Eigen::MatrixXf::Map(&image[row * size * grid.slices], grid.slices, size);
  });
  return result;
}

VolumeGrid slab_of(const VolumeGrid& grid, Range slices) {
  if (slices.size() == grid.slices) {
    return grid;
  }
  return {grid.plane, static_cast<int>(slices.size()),
          grid.z(static_cast<double>(slices.begin + slices.end - 1) / 2)};
}

FitRegion slab_region(const Acquisition& stack, const VolumeGrid& grid, const FitRegion& whole,
                      Range slices) {
  FitRegion region = whole;
  if (!stack.cone) {
    region.rows = slices;
    return region;
  }
  if (!stack.is_circle()) {
    region.above += static_cast<int>(slices.begin);
    region.below += grid.slices - static_cast<int>(slices.end);
    return region;
  }
  // The rays that see a slab pass through further slices, but need no more than the whole has.
  const VolumeGrid slab = slab_of(grid, slices);
  if (const GridEnd top(stack, slab, whole.margin, 1); slices.begin > 0) {
    region.rows.begin =
        std::clamp<Index>(top.outermost_row(), whole.rows.begin, whole.rows.end - 1);
    region.above = std::min(top.added_slices(), whole.above + static_cast<int>(slices.begin));
  }
  if (const GridEnd bottom(stack, slab, whole.margin, -1); slices.end < grid.slices) {
    region.rows.end =
        std::clamp<Index>(bottom.outermost_row() + 1, region.rows.begin + 1, whole.rows.end);
    region.below =
        std::min(bottom.added_slices(), whole.below + grid.slices - static_cast<int>(slices.end));
  }
  return region;
}

void require_rays_through(const Acquisition& stack, const VolumeGrid& grid) {
  bool is_level = !stack.cone || (row_at_axis(stack, grid, -0.5) < stack.rows - 0.5 &&
                                  row_at_axis(stack, grid, grid.slices - 0.5) > -0.5);
  if (stack.cone && !stack.is_circle()) {
    const auto [lowest, highest] = heights_reached(stack, grid.plane);
    is_level = lowest < grid.z(-0.5) && highest > grid.z(grid.slices - 0.5);
  }
  bool is_met = false;
  for (int view = 0; view < stack.plane.views() && !is_met; ++view) {
    // The ray that is nearest the axis is the first to meet the grid.
    const Line line = stack.plane.line(
        view, std::clamp(std::round(stack.plane.axis()), 0.0, stack.plane.rays - 1.0));
    is_met = std::abs(line.offset) <=
             grid.plane.size * grid.plane.pixel / 2 * (std::abs(line.cos) + std::abs(line.sin));
  }
  require(is_level && is_met, "no ray meets the grid: check --center,{} --spacing and --pixel",
          stack.cone ? " --center-row, --middle," : "");
}

bool shows_half_acquisition(const std::vector<PlaneCut>& cuts) {
  return std::ranges::any_of(cuts, [](const PlaneCut& cut) {
    return is_half_acquisition(cut.geometry, cut.measured.sinogram);
  });
}

Survey survey_scan(const RowSource& source, const std::vector<PlaneCut>& cuts,
                   const VolumeGrid& grid, const std::optional<CorrectionRequest>& request) {
  const Acquisition& stack = source.geometry;
  Survey survey{.region = {{0, stack.rows}},
                .half_acquisition = shows_half_acquisition(cuts),
                .strongest_row = std::lround(cuts.front().row)};
  FitRegion& region = survey.region;
  if (request) {
    const bool is_wide = stack.plane.rays >= fewest_rays_for_artifacts;
    survey.corrections =
        request->chosen.value_or(Corrections{.rings = is_common(source, cuts, has_strong_rings),
                                             .drift = is_wide,
                                             .outliers = is_wide,
                                             .weights = true,
                                             .truncation = is_common(source, cuts, is_truncated)});
    const bool truncated = survey.corrections.truncation;
    region.margin = !request->chosen || truncated ? margin_for(cuts, grid.plane, truncated) : 0;
  }
  if (!stack.cone) {
    return survey;
  }
  if (!stack.is_circle()) {
    std::tie(region.above, region.below) = slices_beyond(source, region.widened(grid));
    return survey;
  }
  if (const GridEnd top(stack, grid, region.margin, 1); top.is_passed(source, cuts.front())) {
    region.rows.begin = top.outermost_row();
    region.above = top.added_slices();
  }
  if (const GridEnd bottom(stack, grid, region.margin, -1);
      bottom.is_passed(source, cuts.front())) {
    region.rows.end = bottom.outermost_row() + 1;
    region.below = bottom.added_slices();
  }
  return survey;
}

}  // namespace suptomo
