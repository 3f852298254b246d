#include "runs/measures/visibility.hpp"

#include "core/vector_math.hpp"
#include "io/drawing/picture.hpp"

namespace suptomo {
namespace {

/// The fraction of each pixel that the objects cover, whatever the sign of their common density.
Vector coverage(const std::vector<Object>& objects, const Grid& grid) {
  return digitize({.objects = objects, .grid = grid}) / static_cast<float>(objects.front().density);
}

double weighted_mean(const Vector& image, const Vector& weights) {
  return dot(image, weights) / weights.cast<double>().sum();
}

/// Well clear of the skull and its spurs.
Vector brain_mask(const Grid& grid) { return coverage({{.u = 4.4, .v = 6.6}}, grid); }

double ventricle_contrast(const Vector& image, const Grid& grid) {
  const Vector inside = coverage(ventricles(), grid).cwiseMax(0);
  // The same shapes, a little above and below, where the phantom has plain brain.
  double around = 0;
  for (const double shift : {-0.8, 0.8}) {
    std::vector<Object> moved = ventricles();
    for (Object& object : moved) {
      object.y += shift;
    }
    const Vector outside = (inside.array() > 0).select(0.0F, coverage(moved, grid).cwiseMax(0));
    around += weighted_mean(image, outside) / 2;
  }
  return around - weighted_mean(image, inside);
}

}  // namespace

Visibility measure_visibility(const Vector& image, const Grid& grid, std::uint64_t seed) {
  const auto mean_in = [&](const Object& object) {
    return weighted_mean(image, coverage({object}, grid));
  };
  const std::vector<TumorPair> pairs = small_tumors(seed);
  Eigen::ArrayXd tumors(pairs.size());
  Eigen::ArrayXd empty(pairs.size());
  for (Index pair = 0; pair < tumors.size(); ++pair) {
    tumors[pair] = mean_in(pairs[pair].tumor);
    empty[pair] = mean_in(pairs[pair].empty_site);
  }
  const double deviation =
      std::sqrt((empty - empty.mean()).square().sum() / static_cast<double>(empty.size() - 1));
  Object mirrored = large_tumor();
  mirrored.x = -mirrored.x;
  mirrored.angle.value = -mirrored.angle.value;
  return {.small_tumors = (tumors - empty).mean(),
          .brighter_pairs = static_cast<int>((tumors > empty).count()),
          .pairs = static_cast<int>(pairs.size()),
          .detectability = deviation > 0 ? (tumors - empty).mean() / deviation : 0,
          .large_tumor = mean_in(large_tumor()) - mean_in(mirrored),
          .ventricles = ventricle_contrast(image, grid)};
}

Array resample(const Vector& image, const Grid& from, const Grid& to) {
  const auto nearest = [&](Index index) {
    const double position = to.x(static_cast<double>(index)) / from.pixel + (from.size - 1) / 2.0;
    return std::clamp<Index>(std::lround(position + 1e-6), 0, from.size - 1);
  };
  return {to, Vector::NullaryExpr(to.pixels(), [&](Index pixel) {
            return image[nearest(pixel / to.size) * from.size + nearest(pixel % to.size)];
          })};
}

double rms_difference(const Vector& one, const Vector& other) {
  return distance(one, other) / std::sqrt(static_cast<double>(one.size()));
}

double gray_difference(const Vector& one, const Vector& other, const Grid& grid, Window window) {
  const auto levels = [&](const Vector& image) -> Vector {
    return to_picture({grid, image}, window).reshaped<Eigen::RowMajor>().cast<float>();
  };
  return weighted_mean((levels(one) - levels(other)).cwiseAbs(), brain_mask(grid));
}

double brain_error(const Vector& image, const Vector& phantom, const Grid& grid) {
  return std::sqrt(weighted_mean((image - phantom).cwiseAbs2(), brain_mask(grid)));
}

}  // namespace suptomo
