#include "tomography/preprocess/readings.hpp"

#include "tomography/sinogram/statistics.hpp"

namespace suptomo {

PixelMask stuck_among(const Table& counts) {
  constexpr Index widest_run = 4;
  const Index rays = counts.cols();
  PixelMask stuck = PixelMask::Constant(1, rays, false);
  if (counts.rows() < fewest_views_for_stuck) {
    return stuck;
  }
  const auto is_steady = [&](Index ray) { return (counts.col(ray) == counts(0, ray)).all(); };
  const auto lacks = [&](Index ray, double count) {
    return count < counts.col(ray).minCoeff() || count > counts.col(ray).maxCoeff();
  };
  for (Index first = 0, end = 0; first < rays; first = end + 1) {
    for (end = first; end < rays && is_steady(end);) {
      ++end;
    }
    // At the detector's ends, a short run may be all the air that there is.
    for (Index ray = first; ray < end && end - first <= widest_run && first > 0 && end < rays;
         ++ray) {
      stuck(0, ray) = lacks(first - 1, counts(0, ray)) && lacks(end, counts(0, ray));
    }
  }
  return stuck;
}

std::optional<double> saturation_level(const Table& counts) {
  constexpr double least_share = 0.05;
  // Rounding to whole counts has a variance of 1 / 12.
  constexpr double least_noise = 3;
  const double highest = counts.maxCoeff<Eigen::PropagateNumbers>();
  if (counts.rows() < 2 * fewest_views_for_stuck ||
      (counts == highest).cast<double>().mean() < least_share || (counts != counts.round()).any()) {
    return std::nullopt;
  }
  // These differences along both axes remove a smooth object.
  std::vector<float> sizes;
  for (Index view = 1; view + 1 < counts.rows(); ++view) {
    for (Index ray = 2; ray + 2 < counts.cols(); ++ray) {
      if (const auto near = counts.block<3, 5>(view - 1, ray - 2); (near < highest).all()) {
        const Eigen::Array<double, 1, 5> bend = near.row(0) - 2 * near.row(1) + near.row(2);
        sizes.push_back(static_cast<float>(
            std::abs(bend[0] - 4 * bend[1] + 6 * bend[2] - 4 * bend[3] + bend[4])));
      }
    }
  }
  const Vector all = Vector::Map(sizes.data(), std::ssize(sizes)) / std::sqrt(6.0F * 70);
  // Of Gaussian noise, a tenth is below 0.126 deviations and half below 0.674. The sizes that an
  // object's own detail leaves spread far more.
  const bool is_noise =
      median(all) > least_noise * median_of_unit_noise && quantile(all, 0.1) > 0.11 * median(all);
  return is_noise ? std::optional(highest) : std::nullopt;
}

void take_for_air(const Table& counts, double ceiling, Vector& line_integrals) {
  for (Index at = 0; at < counts.size(); ++at) {
    line_integrals[at] = counts(at) >= ceiling ? 0 : line_integrals[at];
  }
}

}  // namespace suptomo
