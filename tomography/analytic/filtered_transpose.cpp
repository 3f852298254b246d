// Feldkamp's method, with the projector's transpose as its back-projection. The rays of a view
// thin out with the square of the distance from the source, which is just the weight that the
// method asks for.
//
// A leaning axis adds the factor cos(lean), and leaves a cone of frequencies unmeasured. In a
// helix, the rays that see a line's midpoint from its two ends, in any turn, share its weight. That
// is exact only on the axis of a narrow cone.

#include "tomography/analytic/filtered_transpose.hpp"

#include "projector/stacks/stack_projector.hpp"
#include "tomography/analytic/ray_weights.hpp"
#include "tomography/analytic/view_filter.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

/// Rises smoothly from 0 at 0 to 1 at 1.
Eigen::ArrayXd eased(const Eigen::ArrayXd& values) {
  const Eigen::ArrayXd within = values.max(0).min(1);
  return within.square() * (3 - 2 * within);
}

/// Gives what RayWeights::of_view() does, with a row for each ray and a column for each row.
Eigen::ArrayXXf helix_weights(const Acquisition& geometry, int view) {
  constexpr double tapered_rows = 0.4;
  constexpr double tapered_degrees = 20;
  const ScanGeometry& plane = geometry.plane;
  const Degrees first = std::ranges::min(plane.angles, {}, &Degrees::value);
  const Degrees last = std::ranges::max(plane.angles, {}, &Degrees::value);
  const double step = (last.value - first.value) / std::max(plane.views() - 1, 1);
  const double own_angle = plane.angles[view].value;
  const Eigen::ArrayXd rows = Eigen::ArrayXd::LinSpaced(geometry.rows, 0.5, geometry.rows - 0.5);
  Eigen::ArrayXXf weights(plane.rays, geometry.rows);
  for (int ray = 0; ray < plane.rays; ++ray) {
    const Radians slant = slant_of(plane, ray, geometry.orbit.curved);
    const double cosine = std::cos(slant.value);
    const double magnification =
        plane.spacing / plane.spacing_at_axis() / cosine / (geometry.orbit.curved ? 1 : cosine);
    const double rows_per_degree = magnification * geometry.orbit.feed / 360 / geometry.row_pitch();
    const auto window = [&](double angle) -> Eigen::ArrayXd {
      const Eigen::ArrayXd places = rows + rows_per_degree * (angle - own_angle);
      const double inside = std::min(angle - first.value, last.value - angle) + step / 2;
      return eased(places.min(geometry.rows - places) / (tapered_rows * geometry.rows)) *
             std::clamp(inside / tapered_degrees, 0.0, 1.0);
    };
    const double mirror = 2 * plane.axis() - ray;
    const double reach =
        std::min(geometry.rows / std::abs(rows_per_degree), last.value - first.value);
    const int half_turns = static_cast<int>(reach / 180) + 2;
    Eigen::ArrayXd total = Eigen::ArrayXd::Constant(geometry.rows, 1e-30);
    for (int half = -half_turns; half <= half_turns; ++half) {
      if (half % 2 == 0) {
        total += window(own_angle + 180 * half);
      } else if (mirror > -1 && mirror < plane.rays) {
        total += window(own_angle + 180 * half - 2 * to_degrees(slant).value);
      }
    }
    weights.row(ray) =
        (to_radians({step}).value * cosine * window(own_angle) / total).cast<float>();
  }
  return weights;
}

/// Gives the cosine of each ray's angle with the plane of the source and the detector's rows.
Eigen::ArrayXXf cone_cosines(const Acquisition& geometry) {
  const ViewPose pose = geometry.pose(0);
  return Eigen::ArrayXXf::NullaryExpr(
      geometry.plane.rays, geometry.rows, [&](Index ray, Index row) {
        const Ray line = geometry.ray(pose, static_cast<double>(ray), static_cast<double>(row));
        return static_cast<float>(
            std::sqrt(1 - std::pow(line.direction.normalized().dot(pose.down), 2)));
      });
}

/// Gives the detector from which the filtered rays `seen` are back-projected onto a grid about the
/// origin. It has `density` times as many, since sparse rays would leave ripples.
Acquisition finer_detector(const Acquisition& geometry, Range seen, int density,
                           const Eigen::Vector3d& middle) {
  Acquisition finer = geometry;
  finer.row_spacing = geometry.row_pitch();
  finer.plane.rays = static_cast<int>(seen.size() - 1) * density + 1;
  finer.plane.spacing /= density;
  finer.plane.center = (geometry.plane.axis() - static_cast<double>(seen.begin)) * density;
  for (int view = 0; view < geometry.plane.views(); ++view) {
    ViewPose& pose = finer.orbit.poses.emplace_back(geometry.pose(view));
    pose.origin -= middle;
    pose.source -= geometry.plane.fan ? middle : Eigen::Vector3d::Zero();
  }
  return finer;
}

/// Gives the factors that turn the transpose into Feldkamp's back-projection, as a packed view.
Eigen::ArrayXXf transpose_factors(const Acquisition& detector, double pixel) {
  const ScanGeometry& plane = detector.plane;
  const double shrink = plane.spacing_at_axis() / plane.spacing;
  Eigen::ArrayXXf factors = cone_cosines(detector).transpose();
  for (int ray = 0; ray < plane.rays; ++ray) {
    const double facing = detector.orbit.curved ? 1 : std::cos(slant_of(plane, ray, false).value);
    factors.col(ray) *=
        static_cast<float>(facing * unit_vector(detector.orbit.lean).x() * plane.spacing *
                           detector.row_pitch() * shrink * shrink / std::pow(pixel, 3));
  }
  return factors;
}

}  // namespace

Vector filtered_transpose(const Acquisition& geometry, const ViewSource& read,
                          const FeldkampVoxels& voxels, Filter filter, bool half_acquisition,
                          const std::function<void(int)>& on_views) {
  constexpr double widest_slant = 1.35;
  const Acquisition upright = geometry.upright();
  const ScanGeometry& plane = upright.plane;
  const Patch& patch = voxels.patch;
  const Radians bend = upright.orbit.curved ? slant_of(plane, plane.axis() + 1, true) : Radians{};
  const ViewFilter ramp(plane, filter, patch.radius(), 1, bend);
  const double reach = bend.value > 0 ? widest_slant / bend.value - 1 : max_rays;
  const Range seen = ramp.seen().widened(
      0, {std::lround(plane.axis() - reach), std::lround(plane.axis() + reach)});
  const int density =
      std::clamp(static_cast<int>(std::ceil(2 * plane.spacing_at_axis() / patch.pixel)), 1, 8);

  // A square grid has the patch in its upper left corner.
  const int side = std::max(patch.shape.rows, patch.shape.columns);
  const VolumeGrid grid{{side, patch.pixel}, voxels.grid.slices, voxels.grid.height};
  const StackProjector projector(
      finer_detector(upright, seen, density,
                     {patch.x((side - 1) / 2.0), patch.y((side - 1) / 2.0), 0}),
      grid);
  const Eigen::ArrayXXf factors = transpose_factors(projector.geometry(), patch.pixel);
  const Eigen::ArrayXXf cosines = cone_cosines(upright);
  const RayWeights weights(plane, half_acquisition, upright.orbit.curved);

  Vector volume = Vector::Zero(grid.voxels());
  Eigen::ArrayXXf filtered = Eigen::ArrayXXf::Zero(upright.rows, seen.size() + 1);
  for (int view = 0; view < plane.views(); ++view) {
    on_views(view);
    const Vector values = read(view);
    Eigen::ArrayXXf lines = by_view(values, plane.rays) * cosines;
    if (upright.orbit.feed != 0) {
      lines *= helix_weights(upright, view);
    } else {
      lines.colwise() *= weights.of_view(view);
    }
    parallel_for((upright.rows + sample_floats - 1) / sample_floats, [&](Index batch) {
      SignalBatch signals;
      const Index first = batch * sample_floats;
      const Index count = std::min<Index>(sample_floats, upright.rows - first);
      filtered.block(first, 0, count, seen.size()) =
          ramp.filter(lines.middleCols(first, count), signals)
              .middleCols(seen.begin - ramp.seen().begin, seen.size());
    });
    projector.spread_bundles({&view, 1}, volume, [&](RayBundle& rays) {
      for (Index first = 0; first < rays.pixels.size(); first += upright.rows) {
        const Index ray = (rays.pixels.begin + first) / upright.rows;
        const float part = static_cast<float>(ray % density) / static_cast<float>(density);
        rays.values.segment(first, upright.rows) =
            factors.col(ray) *
            ((1 - part) * filtered.col(ray / density) + part * filtered.col(ray / density + 1));
      }
    });
  }
  if (patch.shape.rows == patch.shape.columns) {
    return volume;
  }
  return by_view(volume, Index{side} * grid.slices)
      .topLeftCorner(Index{patch.shape.columns} * grid.slices, patch.shape.rows)
      .reshaped();
}

std::pair<ScanGeometry, Vector> on_flat_detector(const ScanGeometry& curved,
                                                 const Vector& sinogram) {
  const double rays_per_radian = curved.fan.value_or(FanBeam{}).detector_distance / curved.spacing;
  const auto flat_place = [&](int ray) {
    return rays_per_radian * std::tan(slant_of(curved, ray, true).value);
  };
  ScanGeometry flat = curved;
  flat.center = -flat_place(0);
  flat.rays = static_cast<int>(flat_place(curved.rays - 1) - flat_place(0)) + 1;
  Vector values = Vector::Zero(flat.shape().size());
  for (int ray = 0; ray < flat.rays; ++ray) {
    const double place = curved.axis() + rays_per_radian * slant_of(flat, ray, false).value;
    const Eigen::Array4f taps = cubic_weights(static_cast<float>(place - std::floor(place)));
    for (int tap = 0; tap < 4; ++tap) {
      const int from =
          std::clamp(static_cast<int>(std::floor(place)) + tap - 1, 0, curved.rays - 1);
      by_view(values, flat.rays).row(ray) += taps[tap] * by_view(sinogram, curved.rays).row(from);
    }
  }
  return {flat, values};
}

}  // namespace suptomo
