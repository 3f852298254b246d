#include "tomography/analytic/ray_weights.hpp"

namespace suptomo {
namespace {

/// Gives 1 on the detector, and falls smoothly to 0 at the end that is nearer the axis.
double detector_density(const ScanGeometry& geometry, double ray) {
  // The fall takes the whole overlap if that is narrow, and else so many rays.
  constexpr double longest_taper = 64;
  const double last = geometry.rays - 1;
  const bool near_first = 2 * geometry.axis() < last;
  const double overlap = 2 * (near_first ? geometry.axis() : last - geometry.axis()) + 1;
  const double inside =
      ((near_first ? ray : last - ray) + 0.5) / std::clamp(overlap, 1.0, longest_taper);
  return std::pow(std::sin(std::clamp(inside, 0.0, 1.0) * std::numbers::pi / 2), 2);
}

double share_of_line(double own, double opposite) { return own > 0 ? own / (own + opposite) : 0; }

}  // namespace

Radians slant_of(const ScanGeometry& geometry, double ray, bool curved) {
  const double position = (ray - geometry.axis()) * geometry.spacing;
  const double ratio = geometry.fan ? position / geometry.fan->detector_distance : 0;
  return {curved ? ratio : std::atan(ratio)};
}

RayWeights::RayWeights(const ScanGeometry& geometry, bool half_acquisition, bool curved)
    : geometry_(geometry),
      coverage_(geometry.angles, geometry.fan || half_acquisition ? 360 : 180),
      is_short_scan_(geometry.fan && !half_acquisition && !coverage_.is_complete()),
      slants_(geometry.rays),
      common_(geometry.rays) {
  for (int ray = 0; ray < geometry.rays; ++ray) {
    const Radians slant = slant_of(geometry, ray, curved);
    slants_[ray] = to_degrees(slant).value;
    common_[ray] = std::cos(slant.value);
    if (half_acquisition) {
      common_[ray] *= share_of_line(detector_density(geometry, ray),
                                    detector_density(geometry, 2 * geometry.axis() - ray));
    } else if (geometry.fan && !is_short_scan_) {
      common_[ray] /= 2;
    }
  }
}

Eigen::ArrayXf RayWeights::of_view(int view) const {
  Eigen::ArrayXd weights = coverage_.share(view) * common_;
  if (is_short_scan_) {
    const double angle = geometry_.angles[view].value;
    const double own = coverage_.density(angle);
    weights *= slants_.unaryExpr([&](double slant) {
      return share_of_line(own, coverage_.density(angle + 180 - 2 * slant));
    });
  }
  return weights.cast<float>();
}

}  // namespace suptomo
