#include "tomography/sinogram/truncation.hpp"

#include <cmath>

#include "tomography/sinogram/coverage.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

/// A truncated object's true width is not known. It is taken to lie between so many fields of view.
constexpr double least_width = 1.6;
constexpr double most_width = 3;
/// The grid grows to at most this many times its side, or twice the rays if that is more. This
/// bounds the time and the memory.
constexpr int most_growth = 4;
/// Fewer rays than this have no edge to speak of.
constexpr int fewest_rays = 16;
/// Ends that are level, and below this fraction of the signal, are air even if the beam wavers.
constexpr double least_wall = 0.5;

/// Says whether each value is more like the one before it than noise would be.
bool wanders(const Vector& values) {
  const Index pairs = values.size() - 1;
  const Vector varying = values.array() - values.mean();
  return varying.head(pairs).dot(varying.tail(pairs)) >
         (0.1 + 3 / std::sqrt(values.size())) * varying.squaredNorm();
}

/// The mean over the views, and the sizes by which it is judged.
struct MeanView {
  MeanView(const Vector& sinogram, Index rays) : profile(mean_view(sinogram, rays)) {
    const auto part = [&](Index offset) { return profile.segment(offset, rays - 4); };
    // The lower quartile passes over the object's own structure. For unit noise it is 0.319.
    scatter =
        quantile((part(0) - 2 * part(2) + part(4)).cwiseAbs(), 0.25) / (0.319 * std::sqrt(6.0));
    // Neither a dense pin nor the level of the air may decide what counts as faint.
    faint = 0.01 * (quantile(profile, 0.75) - profile.minCoeff());
  }

  Vector profile;
  /// How far rings and noise move one detector's mean.
  double scatter = 0;
  /// A line integral that is too small to matter.
  double faint = 0;
};

/// Guesses a truncated object's width, in fields of view. It is that of the uniform disc whose
/// shadow falls as far from the middle to the ends.
double likely_width(const Vector& profile) {
  const Index rays = profile.size();
  const double ends =
      (edge_levels(profile, rays, false)[0] + edge_levels(profile, rays, true)[0]) / 2;
  const double ratio = std::clamp(ends / std::max(quantile(profile, 0.9), 1e-30F), 0.0, 0.99);
  return std::clamp(1 / std::sqrt(1 - ratio * ratio), least_width, most_width);
}

/// Gives the side of the largest grid that leaves a fan's source clear of the corners.
double widest_grid(const ScanGeometry& geometry, double pixel) {
  return std::min<double>(geometry.fan ? 1.2 * geometry.fan->source_distance / pixel : INFINITY,
                          max_grid_size);
}

bool axis_is_nearer_first(const ScanGeometry& geometry) {
  return 2 * geometry.axis() < geometry.rays - 1;
}

/// Gives the distance from the axis to the ray at the detector's far end.
double far_radius(const ScanGeometry& geometry) {
  return std::abs(geometry.line(0, axis_is_nearer_first(geometry) ? geometry.rays - 1 : 0).offset);
}

/// Gives the distance from the axis to the outermost ray that meets the object.
double shadow_radius(const ScanGeometry& geometry, const MeanView& mean) {
  const Vector shadow = (mean.profile.array() - air_level(mean.profile)).abs();
  // From each end, find the first detector that surely sees the object. Then go back down the slope
  // of its shadow, whose foot only a few views see.
  double radius = 0;
  for (const int inward : {1, -1}) {
    const auto exists = [&](int ray) { return ray >= 0 && ray < geometry.rays; };
    int ray = inward > 0 ? 0 : geometry.rays - 1;
    while (exists(ray) && shadow[ray] <= 6 * mean.scatter + 3 * mean.faint) {
      ray += inward;
    }
    while (exists(ray) && exists(ray - inward) && shadow[ray - inward] > mean.faint &&
           shadow[ray - inward] < shadow[ray]) {
      ray -= inward;
    }
    radius = std::max(radius, exists(ray) ? std::abs(geometry.line(0, ray).offset) : 0);
  }
  return radius;
}

}  // namespace

AirAtEnds air_at_ends(const Vector& sinogram, Index rays) {
  if (rays < fewest_rays) {
    return {};
  }
  const MeanView mean(sinogram, rays);
  const double noise = pure_noise_deviation(sinogram, Vector::Ones(sinogram.size()), rays);
  const double least_rise = 4 * mean.scatter + mean.faint;
  const double tolerance = 2.5 * noise + least_rise;
  const auto reads_open_beam = [&](Index first_ray) {
    const auto end = by_view(sinogram, rays).middleRows(first_ray, 2);
    return quantile(end.abs().reshaped(), 0.95) < 2.5 * noise + mean.faint &&
           std::abs(end.mean()) < 3 * noise / std::sqrt(end.size()) + mean.faint;
  };
  if (reads_open_beam(0) && reads_open_beam(rays - 2)) {
    return {};
  }
  const Vector first = edge_levels(sinogram, rays, false);
  const Vector last = edge_levels(sinogram, rays, true);
  const double level = std::min(first.mean(), last.mean());
  const bool is_high = level > least_wall * signal_size(sinogram, rays) && level > tolerance;
  // On a small detector, a round object's bend counts as scatter, which only a longer rise outdoes.
  const Index inset = std::max(rays / 25 + 1, is_high ? std::min<Index>(rays / 8, 4) : 0);
  const Vector inner = by_view(sinogram, rays).middleRows(inset, rays - 2 * inset).reshaped();
  const Vector first_rise = edge_levels(inner, rays - 2 * inset, false) - first;
  const Vector last_rise = edge_levels(inner, rays - 2 * inset, true) - last;
  const auto mostly = [](const Vector& values) { return quantile(values, 0.9); };
  if (mostly((first - last).cwiseAbs()) > tolerance) {
    // One end, at least, sees the object. The other is air if it is the lower, and level.
    const auto is_air = [&](const Vector& above_other, const Vector& rise) {
      return mostly(above_other) < tolerance && mostly(rise.cwiseAbs()) < tolerance &&
             rise.mean() < least_rise;
    };
    return {is_air(first - last, first_rise), is_air(last - first, last_rise)};
  }
  // A porous wall keeps both ends level, but its pores take some views to pass each of them.
  if (is_high && wanders(first - last)) {
    return {false, false};
  }
  // A round object about the axis raises both ends alike, but goes on rising inward.
  const bool is_air =
      level <= tolerance || std::min(first_rise.mean(), last_rise.mean()) <= least_rise;
  return {is_air, is_air};
}

bool is_half_acquisition(const ScanGeometry& geometry, const Vector& sinogram) {
  constexpr int fewest_views = 8;
  const double near = std::min(geometry.axis(), geometry.rays - 1 - geometry.axis());
  const double far = geometry.rays - 1 - near;
  if (geometry.views() < fewest_views || near < -0.5 || far < 1.05 * near ||
      !Coverage(geometry.angles, 360).is_complete()) {
    return false;
  }
  const AirAtEnds air = air_at_ends(sinogram, geometry.rays);
  const bool near_first = axis_is_nearer_first(geometry);
  // If both ends see the object, only a large offset of the axis can have been meant.
  return !(near_first ? air.first : air.last) &&
         ((near_first ? air.last : air.first) || far > 1.5 * near);
}

Grid whole_field(const ScanGeometry& geometry, double pixel) {
  const double side = 2 * far_radius(geometry) / pixel + 1;
  return {static_cast<int>(std::lround(std::min(side, widest_grid(geometry, pixel)))), pixel};
}

bool is_truncated(const ScanGeometry& geometry, const Vector& sinogram) {
  const AirAtEnds air = air_at_ends(sinogram, geometry.rays);
  if (air.first == air.last) {
    return !air.first;
  }
  return !is_half_acquisition(geometry, sinogram);
}

int needed_margin(const ScanGeometry& geometry, const Grid& grid, const Vector& sinogram,
                  bool truncated) {
  if (geometry.rays < fewest_rays) {
    return 0;
  }
  const MeanView mean(sinogram, geometry.rays);
  const double radius =
      truncated ? likely_width(mean.profile) * far_radius(geometry) : shadow_radius(geometry, mean);
  const double side =
      std::min({2 * radius / grid.pixel, 1.0 * std::max(most_growth * grid.size, 2 * geometry.rays),
                widest_grid(geometry, grid.pixel)});
  return std::max(0, static_cast<int>((side - grid.size) / 2));
}

bool holds_object(const ScanGeometry& geometry, const Grid& grid, const Vector& sinogram) {
  // An object that fills the corners casts a shadow as wide as the diagonal.
  return geometry.rays < fewest_rays ||
         shadow_radius(geometry, MeanView(sinogram, geometry.rays)) <=
             (grid.size / std::numbers::sqrt2 + 2) * grid.pixel;
}

}  // namespace suptomo
