// The axis is seen as a line: in the cut at the height v on the detector, it falls on the ray
//
//     center + v sin η / spacing.
//
// The line is fitted by medians first (Theil and Sen), and then by least squares with Cauchy's
// weights. So a cut through a holder, or along the edge of a plate, does not throw it off.
//
// A ball looks the same at any tilt, so for a round object that line merely follows the cuts. Its
// tilt is then the one at which opposite rays agree best.

#include "tomography/calibrate/stack_axis.hpp"

#include <Eigen/LU>

#include "tomography/calibrate/downsampled_scan.hpp"
#include "tomography/sinogram/parabola.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

constexpr int cuts_for_axis = 16;
constexpr int fewest_cuts_for_tilt = 3;
/// Trials change the tilt by this much, and keep it below that.
constexpr double trial_degrees = 2;
constexpr double steepest_degrees = 15;

int band_for(const StackGeometry& geometry) { return std::clamp(geometry.rows / 40, 1, 8); }

/// The cuts' centers, their heights below the source's plane in rays, and their own uncertainties.
struct Sightings {
  explicit Sightings(const RowSource& source) {
    const StackGeometry& stack = source.geometry;
    for (const PlaneCut& cut : object_cuts(source, cuts_for_axis, band_for(stack))) {
      const auto found = stack.plane.rays >= 4 && cut.signal > 0
                             ? estimate_center(cut.geometry, cut.measured.sinogram)
                             : std::nullopt;
      if (found) {
        table.conservativeResize(table.rows() + 1, 3);
        table.bottomRows(1) << (cut.row - stack.source_row()) * stack.row_pitch() /
                                   stack.plane.spacing,
            found->center, std::max(found->uncertainty, 0.05);
      }
    }
  }

  [[nodiscard]] auto heights() const { return table.col(0); }
  [[nodiscard]] auto centers() const { return table.col(1); }
  [[nodiscard]] auto uncertainties() const { return table.col(2); }
  [[nodiscard]] double center_with(double slope) const {
    return median((centers() - slope * heights()).cast<float>());
  }

  Eigen::ArrayX3d table;
};

double median_slope(const Sightings& seen) {
  std::vector<float> slopes;
  for (Index first = 0; first < seen.table.rows(); ++first) {
    for (Index second = 0; second < first; ++second) {
      const Eigen::Array3d step = seen.table.row(first) - seen.table.row(second);
      slopes.push_back(static_cast<float>(step[1] / step[0]));
    }
  }
  return median(Vector::Map(slopes.data(), std::ssize(slopes)));
}

/// A line's center and slope, with the deviation of each.
struct FittedLine {
  Eigen::Vector2d line;
  Eigen::Vector2d deviations;
};

FittedLine fit_line(const Sightings& seen) {
  constexpr int rounds = 5;
  const double slope = median_slope(seen);
  FittedLine fit{{seen.center_with(slope), slope}, {}};
  Eigen::MatrixX2d design(seen.table.rows(), 2);
  design << Eigen::VectorXd::Ones(design.rows()), seen.heights().matrix();
  for (int round = 0; round < rounds; ++round) {
    const Eigen::ArrayXd misses =
        (seen.centers() - (design * fit.line).array()) / seen.uncertainties();
    // A few cuts may lie on a line by chance, so a part of their own uncertainty always counts.
    const double scatter = std::max(median(misses.abs().cast<float>()) / median_of_unit_noise, 0.3);
    const Eigen::VectorXd weights =
        1 / ((scatter * seen.uncertainties()).square() * (1 + (misses / (2.5 * scatter)).square()));
    const Eigen::Matrix2d covariance =
        (design.transpose() * weights.asDiagonal() * design).eval().inverse();
    fit = {covariance * (design.transpose() * weights.cwiseProduct(seen.centers().matrix())),
           covariance.diagonal().cwiseSqrt()};
  }
  return fit;
}

/// Finds the tilt at which opposite rays agree best. Every second cut gives an estimate of its own,
/// and the two tell how sure it is.
std::optional<TiltEstimate> tilt_by_opposite_rays(RowSource source) {
  constexpr int most_rounds = 8;
  const int band = std::max(band_for(source.geometry), 3);
  std::vector<std::pair<double, double>> rows_and_weights;
  for (const PlaneCut& cut : object_cuts(source, cuts_for_axis, band)) {
    rows_and_weights.emplace_back(cut.row, cut.signal * cut.signal);
  }
  std::ranges::sort(rows_and_weights);
  const auto mismatches = [&](double degrees) {
    source.geometry.tilt = {degrees};
    Eigen::Array2d sums = Eigen::Array2d::Zero();
    for (Index index = 0; const auto& [row, weight] : rows_and_weights) {
      const PlaneCut cut = plane_cut(source, row, band);
      sums[index++ % 2] += weight * match_opposite_rays(cut.geometry, cut.measured.sinogram)
                                        .value_or(CenterEstimate{})
                                        .mismatch;
    }
    return sums;
  };
  double degrees = source.geometry.tilt.value;
  for (int round = 0; round < most_rounds && std::abs(degrees) < steepest_degrees; ++round) {
    const Eigen::Array2d before = mismatches(degrees - trial_degrees);
    const Eigen::Array2d middle = mismatches(degrees);
    const Eigen::Array2d after = mismatches(degrees + trial_degrees);
    const Parabola all{before.sum(), middle.sum(), after.sum()};
    const double move = all.curvature() > 0          ? std::clamp(all.vertex(), -2.0, 2.0)
                        : before.sum() < after.sum() ? -1
                                                     : 1;
    degrees += move * trial_degrees;
    if (std::abs(move) < 0.25) {
      const double apart = Parabola{before[0], middle[0], after[0]}.vertex() -
                           Parabola{before[1], middle[1], after[1]}.vertex();
      // What differs anyway, such as noise and the rays' slopes, leaves the minimum shallow.
      const double shallowness = std::sqrt(middle.sum() / all.curvature());
      return TiltEstimate{{degrees},
                          trial_degrees * std::max(std::abs(apart) / 2, 0.025 * shallowness)};
    }
  }
  return std::nullopt;
}

}  // namespace

AxisEstimate estimate_axis(const RowSource& source) {
  const Sightings seen(source);
  if (seen.table.rows() == 0) {
    return {};
  }
  const double given_slope = unit_vector(source.geometry.tilt).y();
  const double uncertainty = median(seen.uncertainties().cast<float>());
  AxisEstimate axis{CenterEstimate{seen.center_with(given_slope), uncertainty}, std::nullopt};
  if (seen.table.rows() < fewest_cuts_for_tilt) {
    return axis;
  }
  const auto [line, deviations] = fit_line(seen);
  // A slope beyond this comes from cuts that disagree, and not from a detector.
  constexpr double steepest_slope = 0.33;
  if (std::abs(line[1]) < steepest_slope) {
    axis.tilt = {to_degrees({std::asin(line[1])}), to_degrees({deviations[1]}).value};
    if (std::abs(line[1] - given_slope) > 3 * deviations[1]) {
      axis.center = {line[0], std::max(uncertainty, deviations[0])};
    }
  }
  return axis;
}

AxisEstimate find_tilt(RowSource source) {
  constexpr int most_rounds = 4;
  constexpr double settled_degrees = 0.02;
  constexpr double least_response = 0.5;
  AxisEstimate axis = estimate_axis(source);
  RowSource turned = source;
  turned.geometry.tilt.value += source.geometry.tilt.value > 0 ? -trial_degrees : trial_degrees;
  const AxisEstimate other = axis.tilt ? estimate_axis(turned) : AxisEstimate{};
  if (!axis.tilt || !other.tilt) {
    return {axis.center, std::nullopt};
  }
  // This is 1 for a long object, whose line does not follow the cuts, and 0 for a ball.
  const double response = 1 - (other.tilt->tilt.value - axis.tilt->tilt.value) /
                                  (turned.geometry.tilt.value - source.geometry.tilt.value);
  if (response < least_response) {
    const std::optional<TiltEstimate> matched = tilt_by_opposite_rays(source);
    source.geometry.tilt = matched ? matched->tilt : source.geometry.tilt;
    return {estimate_axis(source).center, matched};
  }
  for (int round = 0; round < most_rounds && axis.tilt; ++round) {
    const double change =
        (axis.tilt->tilt.value - source.geometry.tilt.value) / std::min(response, 1.0);
    if (std::abs(change) < settled_degrees ||
        std::abs(source.geometry.tilt.value + change) > steepest_degrees) {
      break;
    }
    source.geometry.tilt.value += change;
    axis = estimate_axis(source);
  }
  return axis;
}

bool fan_turns_other_way(const RowSource& source) {
  constexpr double clear_gain = 0.9;
  constexpr int fewest_to_judge = 8;
  const StackGeometry& stack = source.geometry;
  if (std::min(stack.plane.rays, stack.plane.views()) < fewest_to_judge) {
    return false;
  }
  // The nearer a cut is to the source's plane, the more it is like a fan.
  PlaneCut cut = std::ranges::min(
      object_cuts(source, cuts_for_axis, band_for(stack)), {},
      [&](const PlaneCut& each) { return std::abs(each.row - stack.source_row()); });
  const auto misfit = [&] {
    ScanGeometry centered = cut.geometry;
    if (const auto found = estimate_center(centered, cut.measured.sinogram)) {
      centered.center = found->center;
    }
    return DownsampledScan(centered, cut.measured).misfit(false);
  };
  if (cut.signal == 0) {
    return false;
  }
  const double as_given = misfit();
  for (Degrees& angle : cut.geometry.angles) {
    angle.value = -angle.value;
  }
  return misfit() < clear_gain * as_given;
}

}  // namespace suptomo
