#include "tomography/truncation.hpp"

#include <cmath>

#include "tomography/sinogram_statistics.hpp"

namespace suptomo {
namespace {

/// A truncated object's true width is not known. It is taken to be this many fields of view.
constexpr double assumed_width = 1.6;
/// The grid grows to at most this many times its side, which bounds the time and the memory.
constexpr int most_growth = 4;
/// Fewer rays than this have no edge to speak of.
constexpr int fewest_rays = 16;

/// The mean over the views, and the sizes by which it is judged.
struct MeanView {
  MeanView(const Vector& sinogram, Index rays) {
    const Vector smooth = without_spikes(sinogram, rays);
    profile = by_view(smooth, rays).rowwise().mean();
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

}  // namespace

bool is_truncated(const ScanGeometry& geometry, const Vector& sinogram) {
  const Index rays = geometry.rays;
  if (rays < fewest_rays) {
    return false;
  }
  const MeanView mean(sinogram, rays);
  const double noise = noise_deviation(sinogram, Vector::Ones(sinogram.size()), rays);
  const double tolerance = 2.5 * noise + 4 * mean.scatter + mean.faint;
  const Vector first = edge_levels(sinogram, rays, false);
  const Vector last = edge_levels(sinogram, rays, true);
  if (quantile((first - last).cwiseAbs(), 0.9) > tolerance) {
    return true;
  }
  // A round object about the axis raises both sides alike, but goes on rising inward.
  const Vector inner = mean.profile.segment(rays / 25 + 1, rays - 2 * (rays / 25 + 1));
  const double rise = std::min(edge_levels(inner, inner.size(), false)[0] - first.mean(),
                               edge_levels(inner, inner.size(), true)[0] - last.mean());
  return std::min(first.mean(), last.mean()) > tolerance && rise > 4 * mean.scatter + mean.faint;
}

int needed_margin(const ScanGeometry& geometry, const Grid& grid, const Vector& sinogram,
                  bool truncated) {
  if (geometry.rays < fewest_rays) {
    return 0;
  }
  const MeanView mean(sinogram, geometry.rays);
  const double air = air_level(sinogram, geometry.rays) + mean.faint;
  // From each end, find the first detector that surely sees the object. Then go back down the slope
  // of its shadow, whose foot only a few views see.
  double radius = 0;
  for (const int inward : {1, -1}) {
    const auto exists = [&](int ray) { return ray >= 0 && ray < geometry.rays; };
    int ray = inward > 0 ? 0 : geometry.rays - 1;
    while (!truncated && exists(ray) &&
           mean.profile[ray] <= air + 6 * mean.scatter + 2 * mean.faint) {
      ray += inward;
    }
    while (exists(ray) && exists(ray - inward) && mean.profile[ray - inward] > air &&
           mean.profile[ray - inward] < mean.profile[ray]) {
      ray -= inward;
    }
    radius = std::max(radius, exists(ray) ? std::abs(geometry.line(0, ray).offset) : 0);
  }
  double side = 2 * radius * (truncated ? assumed_width : 1) / grid.pixel;
  side = std::min<double>({side, static_cast<double>(most_growth) * grid.size, max_grid_size});
  if (geometry.fan) {  // The source must stay clear of the corners.
    side = std::min(side, 1.2 * geometry.fan->source_distance / grid.pixel);
  }
  return std::max(0, static_cast<int>((side - grid.size) / 2));
}

}  // namespace suptomo
