// Finding the axis of rotation in a scan without artifacts. Two facts serve. Parallel views that
// face each other are mirror images about the center c. And the centroid of a view that shows the
// whole object is c + u cos θ + v sin θ, where (u, v) is the object's own centroid.

#include <Eigen/QR>

#include "tomography/calibrate/center.hpp"
#include "tomography/sinogram/parabola.hpp"

namespace suptomo {
namespace {

using Rays = Eigen::ArrayXd;

/// Gives some pairs of views that face each other, to within `tolerance` degrees.
std::vector<std::pair<int, int>> opposite_views(const ScanGeometry& geometry, double tolerance) {
  constexpr int most_pairs = 32;
  const int views = geometry.views();
  std::vector<std::pair<int, int>> pairs;
  for (int view = 0; view < views; view += views / (2 * most_pairs) + 1) {
    const auto off = [&](Degrees other) {
      return std::abs(std::remainder(other.value - geometry.angles[view].value - 180, 360.0));
    };
    const auto nearest = std::ranges::min_element(geometry.angles, {}, off);
    if (off(*nearest) <= tolerance) {
      pairs.emplace_back(view, nearest - geometry.angles.begin());
    }
  }
  return pairs;
}

/// Opposite parallel views are mirror images about the center.
template <class View>
double center_by_mirroring(const std::vector<std::pair<int, int>>& pairs, int rays,
                           const View& view) {
  // Ray k faces ray twice_center − k. At least a quarter of the detector must overlap.
  const int first = rays / 4;
  Rays mismatch = Rays::Zero(2 * (rays - first) - 1);
  Rays spread = mismatch;
  for (const auto& [one, other] : pairs) {
    const Rays front = view(one);
    const Rays back = view(other).reverse();
    for (Index at = 0; at < mismatch.size(); ++at) {
      const Index shift = first + at - (rays - 1);
      const Index overlap = rays - std::abs(shift);
      const auto left = front.segment(std::max<Index>(shift, 0), overlap);
      const auto right = back.segment(std::max<Index>(-shift, 0), overlap);
      mismatch[at] += (left - right).square().sum();
      spread[at] += (left - left.mean()).square().sum() + (right - right.mean()).square().sum();
    }
  }
  const Rays cost = (spread > 1e-6 * spread.maxCoeff()).select(mismatch / spread, 2.0);
  Index best = 0;
  cost.minCoeff(&best);
  const bool inside = best > 0 && best + 1 < cost.size();
  const double between = inside ? Parabola{cost[best - 1], cost[best], cost[best + 1]}.vertex() : 0;
  return (static_cast<double>(first + best) + between) / 2;
}

/// A view's centroid is the shadow of the object's, which circles the axis.
struct CentroidOrbit {
  double center = NAN;
  Eigen::Vector2d centroid = {0, 0};  ///< The object's centroid, in rays.
};

/// Fits the orbit to the views. The result has no center if the object is not seen whole.
template <class View>
CentroidOrbit fit_orbit(const ScanGeometry& geometry, const View& view) {
  const int rays = geometry.rays;
  const int edge = std::max(1, rays / 50);
  const Rays position = Rays::LinSpaced(rays, 0, rays - 1);
  // The mean view shows the air beside the object, whose level a drifting beam may have tilted.
  Rays mean = Rays::Zero(rays);
  for (int index = 0; index < geometry.views(); ++index) {
    mean += view(index) / geometry.views();
  }
  const double left = mean.head(edge).mean();
  const double right = mean.tail(edge).mean();
  const Rays air = left + (right - left) * position / (rays - 1);
  if (std::max(left, right) > 0.2 * mean.maxCoeff()) {
    return {};
  }

  Eigen::MatrixX3d circle(geometry.views(), 3);
  Eigen::VectorXd centroids(geometry.views());
  for (int index = 0; index < geometry.views(); ++index) {
    const Rays shadow = view(index) - air;
    centroids[index] = (shadow * position).sum() / shadow.sum();
    circle.row(index) << 1, unit_vector(geometry.angles[index]).transpose();
  }
  const auto fit = circle.colPivHouseholderQr();
  const Eigen::Vector3d orbit = fit.solve(centroids);
  return fit.rank() == 3 && orbit.allFinite() ? CentroidOrbit{orbit.x(), orbit.tail<2>()}
                                              : CentroidOrbit{};
}

}  // namespace

std::optional<double> plain_center(const ScanGeometry& geometry, const Vector& sinogram) {
  const auto view = [&](int index) -> Rays {
    return sinogram.segment(Index{index} * geometry.rays, geometry.rays).cast<double>();
  };
  const CentroidOrbit orbit = fit_orbit(geometry, view);
  // Mirroring heeds edges, and is the better way while the object has hardly turned.
  constexpr double most_turn = 1.5;
  const std::vector<std::pair<int, int>> pairs = opposite_views(geometry, most_turn);
  double center = orbit.center;
  if (!geometry.fan && !pairs.empty()) {
    center = center_by_mirroring(pairs, geometry.rays, view);
    for (const auto& [one, other] : pairs) {
      const Eigen::Vector2d left_over =
          unit_vector(geometry.angles[one]) + unit_vector(geometry.angles[other]);
      center -= orbit.centroid.dot(left_over) / 2 / static_cast<double>(pairs.size());
    }
  }
  return center >= 0 && center <= geometry.rays - 1 ? std::optional(center) : std::nullopt;
}

}  // namespace suptomo
