#include "tomography/prior/mask.hpp"

#include "tomography/sinogram/statistics.hpp"

namespace suptomo {

Vector silhouette(const Eigen::Ref<const Vector>& mask, const Grid& grid) {
  const auto slices = Eigen::ArrayXXf::Map(mask.data(), grid.pixels(), mask.size() / grid.pixels());
  Vector result = Vector::Zero(grid.pixels());
  for (const auto& slice : slices.colwise()) {
    result = (slice != 0).select(1, result.array());
  }
  return result;
}

bool touches_border(const Vector& mask, const Grid& grid) {
  const auto image = Eigen::ArrayXXf::Map(mask.data(), grid.size, grid.size);
  const int last = grid.size - 1;
  return (image.row(0) != 0).any() || (image.row(last) != 0).any() || (image.col(0) != 0).any() ||
         (image.col(last) != 0).any();
}

bool mask_holds(const Vector& mask, const PixelProjector& projector, const Vector& sinogram,
                double least_shadow) {
  // A blurred edge reaches a little further than the object, and zingers strike anywhere.
  constexpr int blur = 2;
  constexpr double harmless_share = 0.01;
  const int rays = projector.scan()->rays;
  const Vector shadow = projector.forward(mask);
  const Vector smooth = without_spikes(sinogram, rays);
  const double noise = pure_noise_deviation(sinogram, Vector::Ones(sinogram.size()), rays);
  const double darkest_air =
      std::max(air_level(mean_view(sinogram, rays)), 0.0F) + least_shadow + 4 * noise;
  Index beyond = 0;
  for (Index first = 0; first < shadow.size(); first += rays) {
    for (int ray = 0; ray < rays; ++ray) {
      const int begin = std::max(ray - blur, 0);
      const int end = std::min(ray + blur + 1, rays);
      beyond += smooth[first + ray] > darkest_air &&
                shadow.segment(first + begin, end - begin).maxCoeff() <= 0;
    }
  }
  return static_cast<double>(beyond) <= harmless_share * static_cast<double>(shadow.size());
}

}  // namespace suptomo
