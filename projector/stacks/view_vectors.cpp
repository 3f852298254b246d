#include "projector/stacks/view_vectors.hpp"

#include <Eigen/Geometry>

#include "core/require.hpp"

namespace suptomo {
namespace {

/// One line, in space.
struct ViewVectors {
  ViewVectors(const Table& lines, Index view, bool has_source) {
    const Index width = lines.cols() == 6 ? 2 : 3;
    const auto part = [&](Index index) {
      Eigen::Vector3d vector = Eigen::Vector3d::Zero();
      vector.head(width) = lines.row(view).segment(index * width, width).transpose();
      return vector;
    };
    source = part(0);
    middle = part(1);
    to_ray = part(2);
    to_row = width == 3 ? part(3) : Eigen::Vector3d(0, 0, -to_ray.norm());
    // Parallel rays measure the same either way, so they get the direction of a circle's.
    source *= !has_source && to_ray.cross(to_row).dot(source) < 0 ? -1 : 1;
    const Eigen::Vector3d toward = has_source ? Eigen::Vector3d(middle - source) : source;
    normal = to_ray.cross(to_row).normalized();
    normal *= normal.dot(toward) < 0 ? -1 : 1;
    const auto check = [&](bool holds, std::string_view fault) {
      require(holds, "line {} of the vectors {}", view + 1, fault);
    };
    constexpr double least_sine = 0.05;
    check((lines.row(view).abs() < 1e12).all(), "holds NaN, Inf or a huge number: correct it");
    check(to_ray.cross(to_row).norm() > least_sine * to_ray.norm() * to_row.norm(),
          "has steps that are 0 or parallel: give those to the next ray and to the next row");
    check(normal.dot(toward) > least_sine * toward.norm(),
          has_source ? "has the source in the detector's plane: give the source, then the middle"
                     : "has rays of no length, or along the detector: give their direction first");
    check(!has_source || normal.dot(source) < 0,
          "looks away from the origin, where the grid is: give the source, then the middle");
    source = has_source ? source : source.normalized();
    ahead = has_source ? Eigen::Vector3d(-source.normalized()) : source;
    // The ray through the origin meets the detector here.
    const Eigen::Vector3d seen = middle.dot(normal) / ahead.dot(normal) * ahead - middle;
    const double area = to_ray.cross(to_row).dot(normal);
    origin_place = {seen.cross(to_row).dot(normal) / area, to_ray.cross(seen).dot(normal) / area};
  }

  Eigen::Vector3d source, middle, to_ray, to_row;
  /// The detector's normal, and the direction of the ray through the origin.
  Eigen::Vector3d normal, ahead;
  /// The rays and rows from the middle at which the origin is seen.
  Eigen::Vector2d origin_place;
};

/// Gives the views' angles about the one of the three axes that they turn about most.
std::vector<Degrees> angles_of(const std::vector<ViewVectors>& views) {
  Eigen::Array3d turning(0, 0, 1e-9);
  for (std::size_t view = 1; view < views.size(); ++view) {
    turning += views[view - 1].ahead.cross(views[view].ahead).array().abs();
  }
  Index axis = 0;
  turning.maxCoeff(&axis);
  std::vector<Degrees> angles;
  for (const ViewVectors& view : views) {
    const double angle =
        to_degrees({std::atan2(-view.ahead[(axis + 1) % 3], view.ahead[(axis + 2) % 3])}).value;
    const double last = angles.empty() ? 0 : angles.back().value;
    angles.push_back({last + std::remainder(angle - last, 360)});
  }
  return angles;
}

/// Gives the circle whose distances, pitches and places are the means of the views' own.
StackGeometry nearest_circle(const std::vector<ViewVectors>& views, Shape detector,
                             bool has_source) {
  const auto mean = [&](const auto& measure) {
    double sum = 0;
    for (const ViewVectors& view : views) {
      sum += measure(view);
    }
    return sum / static_cast<double>(views.size());
  };
  StackGeometry circle{{angles_of(views), detector.columns}, detector.rows};
  double scale = 1;
  if (has_source) {
    const double to_axis = mean([](auto& view) { return -view.source.dot(view.normal); });
    const double to_detector =
        mean([](auto& view) { return (view.middle - view.source).dot(view.normal); });
    // A detector before the axis has the rays of a larger one on the axis.
    scale = std::max(to_axis / to_detector, 1.0);
    circle.plane.fan = {to_axis, std::max(to_axis, to_detector)};
  }
  circle.plane.spacing = scale * mean([](auto& view) { return view.to_ray.norm(); });
  circle.row_spacing = scale * mean([](auto& view) { return view.to_row.norm(); });
  const Eigen::Vector2d offset(mean([](auto& view) { return view.origin_place.x(); }),
                               mean([](auto& view) { return view.origin_place.y(); }));
  circle.plane.center = (detector.columns - 1) / 2.0 + offset.x();
  circle.center_row = (detector.rows - 1) / 2.0 + offset.y();
  return circle;
}

/// Says whether the rays through the detector's corners are the same, near the grid, to within a
/// hundredth of a pixel.
bool has_same_rays(const Acquisition& one, const Acquisition& other) {
  const double width = std::max(one.plane.rays, one.rows);
  const auto foot = [](const Ray& ray) -> Eigen::Vector3d {
    return ray.point - ray.point.dot(ray.direction) / ray.direction.squaredNorm() * ray.direction;
  };
  for (int view = 0; view < one.plane.views(); ++view) {
    for (int corner = 0; corner < 4; ++corner) {
      const double ray = corner % 2 == 0 ? 0 : one.plane.rays - 1;
      const double row = corner < 2 ? 0 : one.rows - 1;
      const Ray first = one.ray(one.pose(view), ray, row);
      const Ray second = other.ray(other.pose(view), ray, row);
      if ((foot(first) - foot(second)).norm() / one.plane.spacing_at_axis() +
              width * (first.direction.normalized() - second.direction.normalized()).norm() >
          0.01) {
        return false;
      }
    }
  }
  return true;
}

}  // namespace

Acquisition from_vectors(const Table& lines, Shape detector, bool has_source) {
  require(lines.cols() == 12 || lines.cols() == 6,
          "the vectors have {} numbers in a line: give 12 for each view, or 6 for a slice",
          lines.cols());
  require_within("the number of the vectors' lines", static_cast<double>(lines.rows()), 1,
                 max_views);
  std::vector<ViewVectors> views;
  for (Index view = 0; view < lines.rows(); ++view) {
    views.emplace_back(lines, view, has_source);
  }
  Acquisition free = nearest_circle(views, detector, has_source);
  free.cone = lines.cols() == 12;
  Acquisition circle = free;
  const Eigen::Vector2d middle =
      free.position((detector.columns - 1) / 2.0, (detector.rows - 1) / 2.0);
  for (const ViewVectors& view : views) {
    const Eigen::Vector3d across = view.to_ray / free.plane.spacing;
    const Eigen::Vector3d down = view.to_row / free.row_pitch();
    free.orbit.poses.push_back(
        {view.source, view.middle - middle.x() * across - middle.y() * down, across, down});
  }
  free.validate();
  // A steeper tilt is not resampled.
  if (const double sine = -views.front().to_ray.normalized().z();
      std::abs(sine) > 1e-7 && std::abs(sine) < 0.3) {
    circle.tilt = to_degrees({std::asin(sine)});
  }
  // The rows of parallel rays need not be as far apart as the slices, so those stay free.
  return (has_source || !free.cone) && has_same_rays(free, circle) ? circle : free;
}

Table to_vectors(const Acquisition& geometry, bool in_space) {
  require(!geometry.orbit.curved, "vectors describe only a flat detector: leave out --curved");
  const Index width = geometry.cone || in_space ? 3 : 2;
  const Eigen::Vector2d corner = geometry.position(0, 0);
  const Eigen::Vector2d middle =
      geometry.position((geometry.plane.rays - 1) / 2.0, (geometry.rows - 1) / 2.0);
  Table lines(geometry.plane.views(), width == 3 ? 12 : 6);
  for (int view = 0; view < geometry.plane.views(); ++view) {
    const ViewPose pose = geometry.pose(view);
    const auto in_view = [&](const Eigen::Vector2d& step) -> Eigen::Vector3d {
      return step.x() * pose.across + step.y() * pose.down;
    };
    Eigen::Matrix<double, 3, 4> vectors;
    vectors << pose.source, pose.origin + in_view(middle),
        in_view(geometry.position(1, 0) - corner), in_view(geometry.position(0, 1) - corner);
    // Adding 0 turns −0 into 0.
    lines.row(view) = vectors.topLeftCorner(width, width + 1).reshaped().transpose().array() + 0.0;
  }
  return lines;
}

void require_views_of(const Acquisition& geometry, const VolumeGrid& grid) {
  // A helix may well pass the grid's ends, so all that counts is a view's place beside it.
  VolumeGrid column = grid;
  column.slices = std::numeric_limits<int>::max();
  const int steps = std::min(geometry.plane.rays, 256);
  for (int view = 0; view < std::ssize(geometry.orbit.poses); ++view) {
    bool meets = false;
    for (int step = 0; step < 3 * (steps + 1) && !meets; ++step) {
      const int ray = step / 3 * (geometry.plane.rays - 1) / steps;
      const auto [enter, leave] = stretch_within(
          geometry.ray(geometry.orbit.poses[view], ray, step % 3 * (geometry.rows - 1) / 2.0),
          column);
      meets = enter < leave;
    }
    require(meets,
            "the rays of line {} of the vectors miss the grid: correct it, or check --size and "
            "--pixel",
            view + 1);
  }
}

}  // namespace suptomo
