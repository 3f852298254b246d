#include <Eigen/Geometry>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "core/require.hpp"
#include "phantom/specimen.hpp"

namespace suptomo {
namespace {

/// An ellipsoid, with the map that takes it to the unit ball.
struct UnitBall {
  explicit UnitBall(const Ellipsoid& ellipsoid)
      : center(ellipsoid.center), density(ellipsoid.density) {
    require_positive("an ellipsoid's least radius", ellipsoid.radii.minCoeff());
    const Eigen::AngleAxisd back(-to_radians(ellipsoid.angle).value, Eigen::Vector3d::UnitZ());
    map = ellipsoid.radii.cwiseInverse().asDiagonal() * back.toRotationMatrix();
  }

  /// Gives the middle and the half length of the chord on the line point + t × direction, in t. The
  /// half length is 0 for a line that misses.
  [[nodiscard]] std::pair<double, double> chord(const Eigen::Vector3d& point,
                                                const Eigen::Vector3d& direction) const {
    const Eigen::Vector3d from = map * (point - center);
    const Eigen::Vector3d along = map * direction;
    const double middle = -from.dot(along) / along.squaredNorm();
    const double room = 1 - (from + middle * along).squaredNorm();
    return {middle, room > 0 ? std::sqrt(room / along.squaredNorm()) : 0};
  }

  Eigen::Vector3d center;
  double density;
  Eigen::Matrix3d map;
};

std::vector<UnitBall> unit_balls(const std::vector<Ellipsoid>& phantom) {
  return {phantom.begin(), phantom.end()};
}

double integral_along(const std::vector<UnitBall>& balls, const Ray& ray) {
  const Eigen::Vector3d direction = ray.direction.normalized();
  double sum = 0;
  for (const UnitBall& ball : balls) {
    sum += 2 * ball.density * ball.chord(ray.point, direction).second;
  }
  return sum;
}

/// Takes, along each row of the detector, the means of respond(line integral) over its pixels. Each
/// value of the stack is then measure(those means, its ray, its index).
template <class Respond, class Measure>
Vector scan_rows(const VolumeSpecimen& specimen, const Acquisition& geometry, int sub_rays,
                 const Respond& respond, const Measure& measure) {
  geometry.validate();
  const std::vector<UnitBall> balls = unit_balls(specimen.ellipsoids);
  const auto side = static_cast<int>(std::lround(std::sqrt(sub_rays)));
  const Vector image = specimen.image ? fine_stack(*specimen.image, geometry, side) : Vector();
  const Index rays = geometry.plane.rays;
  const Eigen::Vector2d corner = geometry.position(0.5 / side - 0.5, 0.5 / side - 0.5);
  const Eigen::Vector2d per_ray = geometry.position(1, 0) - geometry.position(0, 0);
  const Eigen::Vector2d per_row = geometry.position(0, 1) - geometry.position(0, 0);
  Vector stack(geometry.size());
  parallel_for(stack.size() / rays, [&](Index line) {
    const ViewPose pose = geometry.pose(static_cast<int>(line / geometry.rows));
    Eigen::ArrayXd means = Eigen::ArrayXd::Zero(rays);
    for (Index fine_ray = 0; fine_ray < rays * side; ++fine_ray) {
      for (int sub_row = 0; sub_row < side; ++sub_row) {
        const auto fine_row = static_cast<double>(line % geometry.rows * side + sub_row);
        const Eigen::Vector2d seen =
            corner + (static_cast<double>(fine_ray) * per_ray + fine_row * per_row) / side;
        const double of_image =
            specimen.image ? image[(line * side + sub_row) * rays * side + fine_ray] : 0;
        means[fine_ray / side] +=
            respond(integral_along(balls, geometry.ray_toward(pose, seen)) + of_image) /
            (side * side);
      }
    }
    for (Index ray = 0; ray < rays; ++ray) {
      stack[line * rays + ray] = static_cast<float>(measure(means, ray, line * rays + ray));
    }
  });
  return stack;
}

}  // namespace

std::vector<Ellipsoid> ellipsoid_head() {
  return {{{0, 0, 0}, {6.47, 8.62, 7.5}, {}, 0.416},         // the skull
          {{0, 0, 0}, {5.72, 7.87, 6.8}, {}, -0.206},        // the brain
          {{1.6, 0.8, 0.5}, {0.8, 2.6, 1.4}, {-16}, -0.04},  // the ventricles
          {{-1.6, 0.8, 0.5}, {1.0, 3.0, 1.5}, {16}, -0.04},
          {{-2.2, -4.2, -1.5}, {1.3, 0.9, 1.1}, {30}, 0.03},  // the tumors
          {{2.4, -3.6, 0}, {0.5, 0.5, 0.5}, {}, 0.05},
          {{0, 5.4, 0}, {0.35, 0.35, 0.35}, {}, 0.1},
          {{0.5, -1.5, 3.8}, {0.7, 0.7, 0.5}, {}, 0.05},
          {{0, 2.5, -4.2}, {1.8, 1.1, 0.6}, {}, 0.02}};
}

Vector digitize(const std::vector<Ellipsoid>& phantom, const VolumeGrid& grid, int samples) {
  grid.validate();
  require_within("samples", samples, 1, 100);
  const std::vector<UnitBall> balls = unit_balls(phantom);
  const int size = grid.plane.size;
  const double gap = grid.plane.pixel / samples;
  const auto offset = [&](int sample) { return (sample + 0.5) / samples - 0.5; };
  Vector volume = Vector::Zero(grid.voxels());
  parallel_for(Index{grid.slices} * size, [&](Index line) {
    const Index slice = line / size;
    for (int sample = 0; sample < samples * samples; ++sample) {
      const Eigen::Vector3d first(
          grid.plane.x(offset(0)),
          grid.plane.y(static_cast<double>(line % size) + offset(sample % samples)),
          grid.z(static_cast<double>(slice) + offset(sample / samples)));
      for (const UnitBall& ball : balls) {
        const auto [middle, half] = ball.chord(first, {gap, 0, 0});
        const auto point_from = [&](double t) {
          return static_cast<Index>(std::clamp<double>(std::ceil(t), 0, size * samples));
        };
        const auto share = static_cast<float>(ball.density / std::pow(samples, 3));
        for (Index point = point_from(middle - half), end = point_from(middle + half); point < end;
             ++point) {
          volume[line * size + point / samples] += share;
        }
      }
    }
  });
  return volume;
}

double ray_integral(const std::vector<Ellipsoid>& phantom, const StackGeometry& geometry, int view,
                    double ray, double row) {
  require_within("the view", view, 0, geometry.plane.views() - 1);
  const Acquisition circle = geometry;
  return integral_along(unit_balls(phantom), circle.ray(circle.pose(view), ray, row));
}

Vector digitize(const VolumeSpecimen& specimen, const Acquisition& geometry,
                const VolumeGrid& grid) {
  Vector volume = geometry.cone ? digitize(specimen.ellipsoids, grid) : Vector(grid.voxels());
  for (int slice = 0; !geometry.cone && slice < grid.slices; ++slice) {
    volume.segment(slice * grid.plane.pixels(), grid.plane.pixels()) =
        digitize(specimen.ellipsoids,
                 {grid.plane, 1, (geometry.source_row() - slice) * geometry.row_pitch()});
  }
  if (specimen.image) {
    volume +=
        resampled(*specimen.image, grid, geometry.cone ? grid.plane.pixel : geometry.row_pitch());
  }
  return volume;
}

Vector mean_line_integrals(const VolumeSpecimen& specimen, const Acquisition& geometry) {
  return scan_rows(
      specimen, geometry, ScannerOptions{}.sub_rays, std::identity{},
      [](const Eigen::ArrayXd& means, Index ray, Index /*index*/) { return means[ray]; });
}

Vector simulate(const VolumeSpecimen& specimen, const Acquisition& geometry,
                const ScannerOptions& options) {
  options.validate();
  const auto measure = [&](const Eigen::ArrayXd& passed, Index ray, Index index) {
    const double beside =
        (passed[std::max<Index>(ray - 1, 0)] + passed[std::min(ray + 1, passed.size() - 1)]) / 2;
    double seen = passed[ray] + options.scatter * (beside - passed[ray]);
    if (options.photons > 0) {
      Random random(options.seed, Random::Purpose::counts, index);
      // A detector that counts nothing is read as half a photon.
      seen = std::max(random.poisson(options.photons * seen), 0.5) / options.photons;
    }
    return -std::log(seen);
  };
  return scan_rows(
      specimen, geometry, options.sub_rays, [](double integral) { return std::exp(-integral); },
      measure);
}

Vector simulate(const std::vector<Ellipsoid>& phantom, const StackGeometry& geometry,
                const ScannerOptions& options) {
  return simulate(VolumeSpecimen{phantom}, geometry, options);
}

}  // namespace suptomo
