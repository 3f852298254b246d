#include "tomography/calibrate/heights.hpp"

#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

/// Gives the least and the greatest z of a ray within a cylinder about the axis. If it misses, the
/// first is the greater. A steep ray is followed no further than the diameter.
std::pair<double, double> heights_within(const Ray& ray, double radius) {
  const Eigen::Vector3d direction = ray.direction.normalized();
  const double level = std::max(direction.head<2>().squaredNorm(), 0.5);
  const Eigen::Vector3d foot = ray.point - ray.point.dot(direction) * direction;
  const Eigen::Vector3d nearest =
      foot - foot.head<2>().dot(direction.head<2>()) / level * direction;
  const double room = radius * radius - nearest.head<2>().squaredNorm();
  const double rise = room > 0 ? std::abs(direction.z()) * std::sqrt(room / level) : -INFINITY;
  return {nearest.z() - rise, nearest.z() + rise};
}

/// Says whether a view shows the object beyond the grid's upper end, and beyond its lower one. A
/// level ray does so if it leaves the grid there at the detector's edge, and any ray if it passes
/// the grid on that side.
Eigen::Array2i shows_passed_ends(const RowSource& source, int view, const VolumeGrid& grid,
                                 bool is_oblique) {
  constexpr double faintest_shadow = 0.05;
  const Acquisition& geometry = source.geometry;
  const int rays = geometry.plane.rays;
  const Vector values = source.read_view(view, {0, geometry.rows}).sinogram;
  const ViewPose pose = geometry.pose(view);
  const float air = std::min(quantile(values, 0.1), 0.2F * quantile(values, 0.9));
  const double faint = std::max(faintest_shadow * (quantile(values, 0.95) - air),
                                3 * noise_deviation(values, Vector::Ones(values.size()), rays));
  const int step = 1 + rays / 64;
  Eigen::Array2i passed(0, 0);
  for (int row = 0; row < geometry.rows; ++row) {
    const bool is_edge = !is_oblique && (row == 0 || row == geometry.rows - 1);
    Eigen::Array2i shadowed(0, 0);
    for (int ray = 0; ray < rays; ray += step) {
      const auto [low, high] =
          heights_within(geometry.ray(pose, ray, row), grid.plane.size * grid.plane.pixel / 2);
      if (low <= high && values[Index{row} * rays + ray] - air > faint) {
        shadowed[0] += (is_edge ? high : low) > grid.z(-0.5) ? 1 : 0;
        shadowed[1] += (is_edge ? low : high) < grid.z(grid.slices - 0.5) ? 1 : 0;
      }
    }
    passed += (shadowed * step > std::max(rays / 16, 2)).cast<int>();
  }
  return passed;
}

}  // namespace

std::pair<double, double> heights_reached(const Acquisition& geometry, const Grid& plane) {
  constexpr int steps = 8;
  double lowest = INFINITY;
  double highest = -INFINITY;
  for (int view = 0; view < geometry.plane.views(); ++view) {
    const ViewPose pose = geometry.pose(view);
    for (int step = -1; step <= steps; ++step) {
      const double ray =
          step < 0 ? geometry.plane.axis() : step * (geometry.plane.rays - 1.0) / steps;
      for (const double row : {-0.5, geometry.rows - 0.5}) {
        const auto [low, high] =
            heights_within(geometry.ray(pose, ray, row), plane.size * plane.pixel / 2);
        lowest = std::min(lowest, low);
        highest = std::max(highest, high);
      }
    }
  }
  return {lowest, highest};
}

std::pair<int, int> slices_beyond(const RowSource& source, const VolumeGrid& grid) {
  const int views = source.geometry.plane.views();
  const int looks = std::min(views, 24);
  const bool is_oblique = source.geometry.is_oblique();
  Eigen::Array2i passed(0, 0);
  for (int look = 0; look < looks; ++look) {
    check_interruption();
    passed +=
        shows_passed_ends(source, look * (views - 1) / std::max(looks - 1, 1), grid, is_oblique);
  }
  const auto [lowest, highest] = heights_reached(source.geometry, grid.plane);
  const auto slices_for = [&](double height) {
    return static_cast<int>(
        std::clamp<double>(std::ceil(height / grid.plane.pixel), 0, max_grid_size));
  };
  return {passed[0] > 0 ? slices_for(highest - grid.z(-0.5)) : 0,
          passed[1] > 0 ? slices_for(grid.z(grid.slices - 0.5) - lowest) : 0};
}

}  // namespace suptomo
