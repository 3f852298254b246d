#include "tomography/fit/artifact_measures.hpp"

#include "tomography/sinogram/statistics.hpp"

namespace suptomo {

float weight_level(const Vector& sinogram, const Vector& counts, Index rays) {
  const double pixel_error = 0.25 * quantile(sinogram.cwiseAbs(), 0.9) / static_cast<double>(rays);
  const double noise = noise_deviation(sinogram, counts, rays);
  return static_cast<float>(
      std::max(std::min<double>(counts.mean(), std::pow(noise / pixel_error, 2)), 1e-20));
}

Vector drift_in_air(const Vector& sinogram, Index rays) {
  Vector drift = edge_levels(sinogram, rays, false).cwiseMin(edge_levels(sinogram, rays, true));
  drift.array() += air_level(mean_view(sinogram, rays)) - drift.mean();
  return drift;
}

Vector high_pass(const Vector& profile, const Vector& weights) {
  // Offsets that vary more slowly along the detector than a Gaussian of this many rays are left to
  // the image. A round object about the axis would explain them just as well.
  constexpr double widest_ring = 8;
  const auto reach = static_cast<Index>(3 * widest_ring);
  const Vector bell = (-0.5F * Eigen::ArrayXf::LinSpaced(2 * reach + 1, -3, 3).square()).exp();
  return Vector::NullaryExpr(profile.size(), [&](Index ray) {
    double sum = 0;
    double total = 1e-30;
    for (Index other = std::max<Index>(ray - reach, 0);
         other < std::min(ray + reach + 1, profile.size()); ++other) {
      const double weight = weights[other] > 0 ? bell[other - ray + reach] : 0;
      sum += weight * profile[other];
      total += weight;
    }
    return weights[ray] > 0 ? static_cast<float>(profile[ray] - sum / total) : 0;
  });
}

Eigen::ArrayXXf common_part(const Eigen::ArrayXXf& values, double axis) {
  Eigen::ArrayXXf common = values;
  for (Index ray = 0; ray < values.cols(); ++ray) {
    const double mirror = 2 * axis - static_cast<double>(ray);
    if (mirror >= 0 && mirror <= static_cast<double>(values.cols() - 1)) {
      // It falls between two detectors, and either may show it.
      const auto left = values.col(static_cast<Index>(std::floor(mirror)));
      const auto right = values.col(static_cast<Index>(std::ceil(mirror)));
      common.col(ray) = values.col(ray).max(left.min(right).min(0)).min(left.max(right).max(0));
    }
  }
  return common;
}

Vector without_wall(Vector offsets, const Vector& totals, double axis) {
  RingEvidence evidence;
  evidence.add_row(offsets, totals, axis);
  // About one pair of faulty detectors in a thousand has two deviations in common by chance.
  const auto chance =
      static_cast<float>(2 * evidence.size() / std::sqrt(positive_quantile(totals, 0.5)));
  const Eigen::ArrayXXf common = common_part(offsets.transpose(), axis);
  // A detector at the axis is its own mirror image, and those far out may have none.
  const double reach = std::min(axis, static_cast<double>(offsets.size() - 1) - axis);
  for (Index ray = 0; ray < offsets.size(); ++ray) {
    const double distance = std::abs(static_cast<double>(ray) - axis);
    if (distance > 1 && distance <= reach && std::abs(common(ray)) > chance) {
      offsets[ray] -= common(ray);
    }
  }
  return offsets;
}

void RingEvidence::add_row(const Vector& offsets, const Vector& totals, double axis) {
  for (Index ray = 0; ray < offsets.size(); ++ray) {
    const Index mirror = std::lround(2 * axis) - ray;
    if (mirror > ray && mirror < offsets.size() && totals[ray] > 0 && totals[mirror] > 0) {
      sizes_.push_back(std::abs(offsets[ray] - offsets[mirror]) /
                       std::sqrt(1 / totals[ray] + 1 / totals[mirror]));
    }
  }
}

double RingEvidence::size() const {
  // The median notices many faint rings, and the root mean square a few strong ones. The second is
  // discounted, because it also notices what is left of the object's edges.
  const auto all = Vector::Map(sizes_.data(), std::ssize(sizes_));
  const double root_mean_square = all.norm() / std::sqrt(std::max<Index>(all.size(), 1));
  return std::max(median(all) / median_of_unit_noise, root_mean_square / 1.5);
}

}  // namespace suptomo
