#include <cmath>
#include <suptomo/geometry.hpp>

#include "core/require.hpp"

namespace suptomo {
namespace {

// Squares of lengths must stay well inside single precision.
constexpr double min_length = 1e-12;
constexpr double max_length = 1e12;

}  // namespace

Eigen::Vector2d unit_vector(Degrees angle) {
  int quadrant = 0;
  const Radians rest = to_radians({std::remquo(angle.value, 90.0, &quadrant)});
  const double cos = std::cos(rest.value);
  const double sin = std::sin(rest.value);
  switch (quadrant & 3) {
    case 0:
      return {cos, sin};
    case 1:
      return {-sin, cos};
    case 2:
      return {-cos, -sin};
    default:
      return {sin, -cos};
  }
}

std::vector<Degrees> even_angles(int count, Degrees start, Degrees stop, Endpoint endpoint) {
  require_within("views", count, 1, max_views);
  const int steps = endpoint == Endpoint::included ? std::max(count - 1, 1) : count;
  std::vector<Degrees> angles(count);
  for (int view = 0; view < count; ++view) {
    angles[view] = {start.value + (stop.value - start.value) * view / steps};
  }
  return angles;
}

void Grid::validate() const {
  require_within("size", size, 1, max_grid_size);
  require_within("pixel", pixel, min_length, max_length);
}

double ScanGeometry::spacing_at_axis() const {
  return fan ? spacing * fan->source_distance / fan->detector_distance : spacing;
}

Line ScanGeometry::line(int view, double ray) const {
  const Eigen::Vector2d along = unit_vector(angles[view]);
  const double position = (ray - axis()) * spacing;
  if (!fan) {
    return {along.x(), along.y(), position};
  }
  const double distance = fan->detector_distance;
  const double length = std::sqrt(distance * distance + position * position);
  return {(distance * along.x() + position * along.y()) / length,
          (distance * along.y() - position * along.x()) / length,
          position * fan->source_distance / length};
}

void ScanGeometry::validate() const {
  require_within("views", static_cast<double>(angles.size()), 1, max_views);
  require_within("rays", rays, 1, max_rays);
  require(shape().size() <= max_values, "{} views of {} rays are more than {} values: use fewer",
          views(), rays, max_values);
  require_within("spacing", spacing, min_length, max_length);
  require_within("center", axis(), -max_rays, 2.0 * max_rays);
  for (const Degrees angle : angles) {
    require(std::isfinite(angle.value), "an angle is {}: give finite angles", angle.value);
  }
  if (fan) {
    require_within("source-distance", fan->source_distance, min_length, max_length);
    require_within("detector-distance", fan->detector_distance, min_length, max_length);
    require(fan->detector_distance >= fan->source_distance,
            "detector-distance {} is less than source-distance {}: measure it from the source, "
            "not from the axis",
            fan->detector_distance, fan->source_distance);
  }
}

void ScanGeometry::validate(const Grid& grid) const {
  validate();
  grid.validate();
  const double ratio = grid.pixel / spacing_at_axis();
  require(ratio >= 1e-3 && ratio <= 1e3,
          "pixel {} and spacing {} differ by more than 1000 times: give both in one unit",
          grid.pixel, spacing);
  if (fan) {
    const double corner = grid.size * grid.pixel / std::numbers::sqrt2;
    require(fan->source_distance > 1.01 * corner,
            "the source, {} from the axis, would pass through the grid, whose corners are at "
            "{:.6g}: give all lengths in one unit, or a smaller size or pixel",
            fan->source_distance, corner);
  }
}

}  // namespace suptomo
