#include "tomography/sinogram_statistics.hpp"

#include <cmath>
#include <vector>

namespace suptomo {

float quantile(Vector values, double fraction) {
  if (values.size() == 0) {
    return 0;
  }
  const auto rank = static_cast<Index>(fraction * static_cast<double>(values.size()));
  const auto chosen = values.begin() + std::min(rank, values.size() - 1);
  std::nth_element(values.begin(), chosen, values.end());
  return *chosen;
}

Vector without_spikes(const Vector& sinogram, Index rays) {
  Vector result = sinogram;
  for (Index first = 0; rays >= 3 && first < sinogram.size(); first += rays) {
    for (Index ray = 0; ray < rays; ++ray) {
      const Index middle = first + std::clamp<Index>(ray, 1, rays - 2);
      result[first + ray] =
          median_of_three(sinogram[middle - 1], sinogram[middle], sinogram[middle + 1]);
    }
  }
  return result;
}

Vector edge_levels(const Vector& sinogram, Index rays, bool last) {
  const Index width = std::clamp<Index>(rays / 8, 1, 5);
  return Vector::NullaryExpr(sinogram.size() / rays, [&](Index view) {
    return median(sinogram.segment(view * rays + (last ? rays - width : 0), width));
  });
}

float air_level(const Vector& sinogram, Index rays) {
  const Vector smooth = without_spikes(sinogram, rays);
  const Vector profile = by_view(smooth, rays).rowwise().mean();
  const float edge =
      std::min(edge_levels(profile, rays, false)[0], edge_levels(profile, rays, true)[0]);
  // Rings scatter the air's profile. All that lies within that scatter of the edge is air.
  const float scatter = median((profile.head(rays - 1) - profile.tail(rays - 1)).cwiseAbs());
  const Vector lowest = (profile.array() <= edge + 3 * scatter).select(profile, INFINITY);
  return quantile(lowest, 0.5 * lowest.array().isFinite().cast<double>().mean());
}

double noise_deviation(const Vector& sinogram, const Vector& weights, Index rays) {
  // Third differences remove a smooth signal, and leave noise √20 times as large. They are taken
  // between every second ray, because neighboring detectors often share their noise.
  constexpr Index step = 2;
  constexpr Index enough_samples = 50'000;
  const Index views = sinogram.size() / rays;
  std::vector<float> sizes;
  for (Index view = 0; view < views; view += 1 + sinogram.size() / enough_samples) {
    for (Index at = view * rays; at + 3 * step < (view + 1) * rays; ++at) {
      const float difference = sinogram[at] - 3 * sinogram[at + step] +
                               3 * sinogram[at + 2 * step] - sinogram[at + 3 * step];
      if (weights[at + step] > 0) {
        sizes.push_back(std::abs(difference) * std::sqrt(weights[at + step]));
      }
    }
  }
  const double noise = median(Vector::Map(sizes.data(), std::ssize(sizes))) /
                       (median_of_unit_noise * std::sqrt(20.0));
  // Single precision and square pixels are a noise of their own, even in perfect data.
  return std::max(noise, 1e-4 * sinogram.cwiseAbs().mean() + 1e-15);
}

}  // namespace suptomo
