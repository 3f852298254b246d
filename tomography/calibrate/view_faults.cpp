#include "tomography/calibrate/view_faults.hpp"

#include <fmt/ranges.h>

#include "tomography/calibrate/options.hpp"
#include "tomography/sinogram/coverage.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

/// With fewer views, neighbors are too unlike to judge by.
constexpr int fewest_compared_views = 16;

bool can_compare_views(const StackGeometry& geometry) {
  return geometry.plane.views() >= fewest_compared_views &&
         geometry.plane.rays >= diagnosis_options.fewest_rays;
}

/// Gives each view's shadow in all cuts: its mean line integral above that of its thinnest rays,
/// which a drifting beam does not change.
Vector shadows_of(const std::vector<PlaneCut>& cuts) {
  const ScanGeometry& plane = cuts.front().geometry;
  Vector shadows = Vector::Zero(plane.views());
  for (const PlaneCut& cut : cuts) {
    const Vector smooth = without_spikes(cut.measured.sinogram, plane.rays);
    const auto views = by_view(smooth, plane.rays);
    shadows += (views.colwise().mean() - views.colwise().minCoeff()).matrix().transpose();
  }
  return shadows;
}

/// A turn moves the object along the rows and not across them. So each row's sum stays nearly the
/// same from view to view, and each column's does not.
bool has_horizontal_axis(const RowSource& source) {
  constexpr int looks = 8;
  constexpr double clear_ratio = 2.5;
  constexpr double least_change = 0.03;
  const StackGeometry& stack = source.geometry;
  Eigen::ArrayXXf of_rows(stack.rows, looks);
  Eigen::ArrayXXf of_columns(stack.plane.rays, looks);
  parallel_for(looks, [&](Index look) {
    const auto view = static_cast<int>(look * (stack.plane.views() - 1) / (looks - 1));
    const Vector values = source.read_view(view, {0, stack.rows}).sinogram;
    of_rows.col(look) =
        by_view(values, stack.plane.rays).colwise().mean().transpose() - values.mean();
    of_columns.col(look) = by_view(values, stack.plane.rays).rowwise().mean() - values.mean();
  });
  const auto change = [](const Eigen::ArrayXXf& sums) {
    const Eigen::ArrayXf mean = sums.rowwise().mean();
    Eigen::ArrayXXf smooth = sums.colwise() - mean;
    for (auto column : smooth.colwise()) {
      column = blurred(column, static_cast<double>(sums.rows()) / 64);
    }
    // One odd view does not decide.
    return median(smooth.square().colwise().mean().sqrt().transpose());
  };
  // In a helix the rows change too, but they are not back where they were after a whole turn.
  const bool rises =
      Coverage(stack.plane.angles, 360).is_complete() &&
      std::sqrt((of_rows.col(0) - of_rows.col(looks - 1)).square().mean()) > 2 * change(of_rows);
  return !rises && change(of_rows) > clear_ratio * change(of_columns) &&
         change(of_rows) >
             least_change * std::sqrt(of_rows.square().mean() + of_columns.square().mean());
}

/// Each view of an object that lies within the detector has all of its mass. Rows that are taken
/// for views have little of it at an end, and each cut then has the same.
bool has_rows_as_views(const RowSource& source, const std::vector<PlaneCut>& cuts) {
  const Vector shadows = shadows_of(cuts);
  const Index end = shadows.size() / 16;
  const auto [weakest, strongest] = std::ranges::minmax(cuts, {}, &PlaneCut::signal);
  return std::min(shadows.head(end).maxCoeff(), shadows.tail(end).maxCoeff()) <
             0.3 * median(shadows) &&
         cuts.size() >= 8 && weakest.signal > 0.5 * strongest.signal &&
         !is_common(source, cuts, is_truncated);
}

/// Gives the mean square of two views' difference in all cuts, whatever the beam's drift.
double difference_of(const std::vector<PlaneCut>& cuts, Index first, Index second) {
  double sum = 0;
  for (const PlaneCut& cut : cuts) {
    const auto views = by_view(cut.measured.sinogram, cut.geometry.rays);
    const Vector difference = without_spikes(views.col(first) - views.col(second), views.rows());
    sum += (difference.array() - difference.mean()).square().mean();
  }
  return sum;
}

}  // namespace

std::optional<Warning> check_axes(const RowSource& source, const std::vector<PlaneCut>& cuts) {
  const Acquisition& stack = source.geometry;
  if (!source.joined || !stack.is_circle() || !can_compare_views(stack) ||
      stack.rows < diagnosis_options.fewest_rays || is_narrow_arc(stack.plane.angles)) {
    return std::nullopt;
  }
  if (has_rows_as_views(source, cuts)) {
    return Warning{"axes",
                   "the object fades from view to view as it would from row to row, so the stack's "
                   "axes seem to be in another order: give --axes, as in --axes rows,views,rays"};
  }
  if (has_horizontal_axis(source)) {
    return Warning{"axes",
                   "the object moves across the detector's rows, and not along them: add "
                   "--horizontal-axis, or --align if it really moves along the axis"};
  }
  return std::nullopt;
}

std::optional<Warning> check_blank_views(const RowSource& source,
                                         const std::vector<PlaneCut>& cuts) {
  constexpr Index around = 8;
  constexpr float blank_share = 0.2F;
  if (!can_compare_views(source.geometry) || is_common(source, cuts, is_truncated)) {
    return std::nullopt;
  }
  const Vector shadows = shadows_of(cuts);
  std::vector<Index> blank;
  for (Index view = 0; view < shadows.size(); ++view) {
    const Index first = std::clamp<Index>(view - around, 0, shadows.size() - 2 * around);
    const float usual = median(shadows.segment(first, 2 * around));
    if (shadows[view] >= blank_share * usual || usual < median(shadows) / 2) {
      continue;
    }
    // The cuts may just have lost sight of a small object, so the whole view has the last word.
    const auto whole = [&](Index index) {
      const Vector values =
          source.read_view(static_cast<int>(index), {0, source.geometry.rows}).sinogram;
      return signal_size(values, values.size());
    };
    Index clearest = 0;
    shadows.segment(first, 2 * around).maxCoeff(&clearest);
    if (!source.geometry.cone || whole(view) < 2 * blank_share * whole(first + clearest)) {
      blank.push_back(source.terms.real_view(view));
    }
  }
  if (blank.empty()) {
    return std::nullopt;
  }
  return Warning{"views",
                 fmt::format("{} of the views show no object, though those beside them do: "
                             "add --skip-views {}",
                             blank.size(), fmt::join(blank, ","))};
}

std::optional<Warning> check_repeated_view(const RowSource& source,
                                           const std::vector<PlaneCut>& cuts) {
  constexpr double clear_share = 0.4;
  const std::vector<Degrees>& angles = source.geometry.plane.angles;
  const Index last = std::ssize(angles) - 1;
  if (!can_compare_views(source.geometry) || !source.geometry.orbit.poses.empty()) {
    return std::nullopt;
  }
  const double span = std::abs(angles.back().value - angles.front().value);
  const double step = span / static_cast<double>(last);
  const double neighbors = std::min(difference_of(cuts, 0, 1), difference_of(cuts, last - 1, last));
  // Views on both sides of an object's mirror plane are alike too, but so are the next two.
  if (std::abs(span + step - 360) > step / 4 ||
      difference_of(cuts, 0, last) >= clear_share * neighbors ||
      difference_of(cuts, 1, last - 1) < neighbors) {
    return std::nullopt;
  }
  return Warning{
      "angles",
      "the last view repeats the first, so the views span a whole turn with its end: add "
      "--endpoint, or let the list of angles end there"};
}

}  // namespace suptomo
