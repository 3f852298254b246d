#include "tomography/calibrate/center.hpp"

#include <suptomo/methods.hpp>

#include "core/require.hpp"
#include "tomography/calibrate/downsampled_scan.hpp"
#include "tomography/sinogram/parabola.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

/// Follows the centroids of an object that is seen whole, after taking the drift out of each view.
std::optional<CenterEstimate> follow_centroids(const ScanGeometry& geometry, Vector sinogram) {
  const Index rays = geometry.rays;
  const AirAtEnds air = air_at_ends(sinogram, rays);
  if (!air.first || !air.last) {
    return std::nullopt;
  }
  const Vector drift = (edge_levels(sinogram, rays, false) + edge_levels(sinogram, rays, true)) / 2;
  by_view(sinogram, rays).rowwise() -= drift.array().transpose();
  const std::optional<double> center = plain_center(geometry, sinogram);
  // An uneven flat field moves the centroids by a fraction of the detector's width. In a fan they
  // do not quite follow a sine.
  const double uncertainty = 0.15 + (geometry.fan ? 0.004 : 0.001) * geometry.rays;
  return center ? std::optional(CenterEstimate{*center, uncertainty}) : std::nullopt;
}

/// Moves a rough center to where an image fits best. That heeds all views, and not only those that
/// face each other.
double refine_by_trials(const ScanGeometry& geometry, const Vector& sinogram,
                        CenterEstimate rough) {
  constexpr int most_moves = 4;
  constexpr int trial_rays = 160;
  constexpr double most_noise = 0.02;  // Beyond this, the misfit is too ragged to find its minimum.
  DownsampledScan copy(geometry, {sinogram}, trial_rays);
  if (copy.noise > most_noise) {
    return rough.center;
  }
  const double step = std::max(2 * rough.uncertainty, copy.bin);
  const auto squared_misfit = [&](double center) {
    copy.geometry.center = copy.to_copy(center);
    return std::pow(copy.misfit(sinogram.mean() < 0), 2);
  };
  double center = rough.center;
  Parabola around{squared_misfit(center - step), squared_misfit(center),
                  squared_misfit(center + step)};
  for (int moves = 0; moves < most_moves; ++moves) {
    if (around.middle <= std::min(around.before, around.after)) {
      return center + step * around.vertex();
    }
    const bool down = around.before < around.after;
    center += down ? -step : step;
    around = down ? Parabola{squared_misfit(center - step), around.before, around.middle}
                  : Parabola{around.middle, around.after, squared_misfit(center + step)};
  }
  return rough.center;
}

}  // namespace

std::optional<CenterEstimate> estimate_center(const ScanGeometry& geometry,
                                              const Vector& sinogram) {
  const Vector cleaned = roughly_cleaned(sinogram, geometry.rays);
  const std::optional<CenterEstimate> matched = match_opposite_rays(geometry, cleaned);
  const std::optional<CenterEstimate> followed = follow_centroids(geometry, cleaned);
  return matched && (!followed || matched->uncertainty < followed->uncertainty) ? matched
                                                                                : followed;
}

CenterEstimate best_center(const ScanGeometry& geometry, const Vector& sinogram) {
  geometry.validate();
  require_size("the sinogram", sinogram, geometry.shape().size());
  require(geometry.rays >= 4 && sinogram.maxCoeff() > sinogram.minCoeff(),
          "the data show too little to find the center: give it as a number");
  std::optional<CenterEstimate> robust = estimate_center(geometry, sinogram);
  constexpr double fine_enough = 0.3;
  if (robust && geometry.rays >= 16 && robust->uncertainty > fine_enough) {
    robust->center = refine_by_trials(geometry, sinogram, *robust);
  }
  const std::optional<double> plain = plain_center(geometry, sinogram);
  // Where the artifacts make no difference, the data as they are give the finer result.
  constexpr double same_center = 0.1;
  if (!robust && !plain) {
    refuse(
        "the center cannot be found: that takes two opposite views, or three that show the whole "
        "object. Give it as a number");
  }
  if (!robust) {  // The object is cut off, so its centroids say little.
    return {*plain, 0.01 * geometry.rays};
  }
  return {plain && std::abs(*plain - robust->center) < same_center ? *plain : robust->center,
          robust->uncertainty};
}

double find_center(const ScanGeometry& geometry, const Vector& sinogram) {
  return best_center(geometry, sinogram).center;
}

}  // namespace suptomo
