#include "projector/stacks/acquisition.hpp"

#include <Eigen/Geometry>

#include "core/require.hpp"

namespace suptomo {
namespace {

/// Gives a geometry that passes the checks of a StackGeometry if the acquisition is sound.
StackGeometry as_checked(const Acquisition& geometry) {
  StackGeometry circle = geometry;
  circle.cone = geometry.cone && (geometry.plane.fan || geometry.is_circle());
  return circle;
}

}  // namespace

bool Acquisition::is_circle() const {
  return orbit.feed == 0 && orbit.lean.value == 0 && !orbit.curved && orbit.poses.empty();
}

ViewPose Acquisition::pose(int view) const {
  if (!orbit.poses.empty()) {
    return orbit.poses[view];
  }
  const Eigen::Vector2d turn = unit_vector(plane.angles[view]);
  const Eigen::Vector2d lean = unit_vector(orbit.lean);
  const Eigen::Vector2d roll = unit_vector(orbit.roll);
  const Eigen::Vector3d along(turn.x(), turn.y(), 0);
  const Eigen::Vector3d ahead(-lean.x() * turn.y(), lean.x() * turn.x(), -lean.y());
  const Eigen::Vector3d down(lean.y() * turn.y(), -lean.y() * turn.x(), -lean.x());
  const Eigen::Vector3d lift(
      0, 0, orbit.feed * (plane.angles[view].value - orbit.level_angle.value) / 360);
  const auto [to_axis, to_detector] = plane.fan.value_or(FanBeam{});
  return {plane.fan ? Eigen::Vector3d(lift - to_axis * ahead) : ahead,
          lift + (to_detector - to_axis) * ahead, roll.x() * along + roll.y() * down,
          roll.x() * down - roll.y() * along};
}

Ray Acquisition::ray(const ViewPose& pose, double ray, double row) const {
  return ray_toward(pose, position(ray, row));
}

Ray Acquisition::ray_toward(const ViewPose& pose, const Eigen::Vector2d& seen) const {
  const Eigen::Vector3d below = seen.y() * pose.down;
  if (!plane.fan) {
    return {pose.origin + seen.x() * pose.across + below, pose.source};
  }
  Eigen::Vector3d direction = pose.origin - pose.source;
  if (const double radius = plane.fan->detector_distance; orbit.curved) {
    direction = std::cos(seen.x() / radius) * direction +
                radius * std::sin(seen.x() / radius) * pose.across;
  } else {
    direction += seen.x() * pose.across;
  }
  // Without a cone, each row has a source of its own.
  return cone ? Ray{pose.source, direction + below} : Ray{pose.source + below, direction};
}

bool Acquisition::is_oblique() const {
  constexpr double steepest_level_ray = 0.25;
  for (int view = 0; view < plane.views() && !is_circle(); ++view) {
    if (std::abs(ray_toward(pose(view), {0, 0}).direction.normalized().z()) > steepest_level_ray) {
      return true;
    }
  }
  return false;
}

double Acquisition::share_that_sees(const VolumeGrid& grid) const {
  if (is_circle() || !cone || is_oblique()) {
    return 1;
  }
  const auto height_at_axis = [&](const ViewPose& at, double row) {
    const Ray line = ray(at, plane.axis(), row);
    const Eigen::Vector2d level = line.direction.head<2>();
    return line.point.z() -
           line.direction.z() * level.dot(line.point.head<2>()) / level.squaredNorm();
  };
  Eigen::ArrayXd seeing = Eigen::ArrayXd::Zero(grid.slices);
  const Eigen::ArrayXd heights =
      Eigen::ArrayXd::LinSpaced(grid.slices, grid.z(0), grid.z(grid.slices - 1));
  for (int view = 0; view < plane.views(); ++view) {
    const ViewPose at = pose(view);
    seeing +=
        ((heights - height_at_axis(at, -0.5)) * (heights - height_at_axis(at, rows - 0.5)) <= 0)
            .cast<double>();
  }
  return seeing.maxCoeff() > 0 ? seeing.maxCoeff() / plane.views() : 1;
}

bool Acquisition::needs_vectors() const {
  return !orbit.poses.empty() ||
         (orbit.feed != 0 && !orbit.curved && orbit.level_angle != middle_angle(plane));
}

Acquisition Acquisition::with_views(const std::vector<Index>& views) const {
  Acquisition fewer = *this;
  fewer.plane.angles.clear();
  fewer.orbit.poses.clear();
  for (const Index view : views) {
    fewer.plane.angles.push_back(plane.angles[view]);
    if (!orbit.poses.empty()) {
      fewer.orbit.poses.push_back(orbit.poses[view]);
    }
  }
  return fewer;
}

Acquisition Acquisition::thinned(int every) const {
  require_within("every", every, 1, max_views);
  std::vector<Index> views;
  for (Index view = 0; view < plane.views(); view += every) {
    views.push_back(view);
  }
  return with_views(views);
}

Acquisition Acquisition::turning_back() const {
  Acquisition other = *this;
  for (Degrees& angle : other.plane.angles) {
    angle.value = 0 - angle.value;
  }
  other.orbit.level_angle.value = 0 - orbit.level_angle.value;
  return other;
}

void Acquisition::validate() const {
  constexpr double widest_arc = 2.8;  // This is 160° in radians.
  as_checked(*this).validate();
  require_within("feed", orbit.feed, -1e12, 1e12);
  require_between("lean", orbit.lean.value, -90, 90);
  if (orbit.curved) {
    require(plane.fan.has_value(),
            "--curved is an arc about the source: give --source-distance and --detector-distance");
    const double reach = std::max(plane.axis() + 0.5, plane.rays - 0.5 - plane.axis());
    require(
        2 * reach * plane.spacing < widest_arc * plane.fan.value_or(FanBeam{}).detector_distance,
        "the curved detector would reach round the source: give --spacing along the arc, in "
        "the unit of the distances");
  }
}

void Acquisition::validate(const VolumeGrid& grid) const {
  validate();
  grid.validate();
  plane.validate(grid.plane);
  if (!cone) {
    StackGeometry::validate(grid);
  }
  for (int view = 0; view < std::ssize(orbit.poses) && plane.fan; ++view) {
    const Eigen::Vector3d& source = orbit.poses[view].source;
    require(
        source.head<2>().lpNorm<Eigen::Infinity>() > 0.505 * grid.plane.size * grid.plane.pixel ||
            (cone && std::abs(source.z() - grid.height) > 0.505 * grid.slices * grid.plane.pixel),
        "the source of view {} lies within the grid: give all lengths in one unit, or a smaller "
        "--size or --pixel",
        view);
  }
}

Vector retilt(Vector stack, const Acquisition& geometry, Degrees new_tilt) {
  return retilt(std::move(stack), as_checked(geometry), new_tilt);
}

std::pair<double, double> stretch_within(const Ray& ray, const VolumeGrid& grid) {
  const Eigen::Array3d half =
      grid.plane.pixel / 2 * Eigen::Array3d(grid.plane.size, grid.plane.size, grid.slices);
  const Eigen::Array3d from = ray.point - Eigen::Vector3d(0, 0, grid.height);
  const Eigen::Array3d step =
      (ray.direction.array().abs() > 1e-100).select(ray.direction.array(), 1e-100);
  const Eigen::Array3d one = (-half - from) / step;
  const Eigen::Array3d other = (half - from) / step;
  return {one.min(other).maxCoeff(), one.max(other).minCoeff()};
}

}  // namespace suptomo
