#include "tomography/prior/disc.hpp"

#include <Eigen/Cholesky>

#include "core/require.hpp"
#include "tomography/prior/chords.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

/// A line that touches the object. `side` is −1 at the detector's first end, and 1 at its last.
struct Tangent {
  Line line;
  int side = 0;
};

/// Finds where each view's shadow begins and ends. An edge beyond the detector gives no tangent.
void add_tangents(const ScanGeometry& geometry, const Vector& sinogram,
                  std::vector<Tangent>& tangents) {
  const int rays = geometry.rays;
  const Vector smooth = without_spikes(sinogram, rays);
  const Vector air = edge_levels(smooth, rays, false).cwiseMin(edge_levels(smooth, rays, true));
  const auto least_shadow = static_cast<float>(
      std::max(4 * pure_noise_deviation(sinogram, Vector::Ones(sinogram.size()), rays),
               0.03 * (quantile(smooth, 0.99) - air.mean())));
  const float open_beam = air_level(mean_view(sinogram, rays));
  for (int view = 0; view < geometry.views(); view += view_step(geometry)) {
    const Eigen::ArrayXf excess = by_view(smooth, rays).col(view) -
                                  std::min(air[view], open_beam + least_shadow) - least_shadow;
    for (const int side : {-1, 1}) {
      const int end = side < 0 ? 0 : rays - 1;
      int ray = end;
      while (ray != rays - 1 - end && excess[ray] <= 0) {
        ray -= side;
      }
      if (ray != end && excess[ray] > 0) {
        const double further = excess[ray] / (excess[ray] - excess[ray + side]);
        tangents.push_back({geometry.line(view, ray + side * further), side});
      }
    }
  }
}

/// Gives how far each tangent lies outside the disc.
Vector overhangs(const Disc& disc, const std::vector<Tangent>& tangents) {
  return Vector::NullaryExpr(std::ssize(tangents), [&](Index at) {
    return static_cast<float>(tangents[at].side * disc.distance(tangents[at].line) - disc.radius);
  });
}

Disc fit_tangents(const std::vector<Tangent>& tangents) {
  // Where the views say nothing of the center, it stays on the axis.
  Eigen::Matrix3d normal = 1e-6 * Eigen::Matrix3d::Identity();
  Eigen::Vector3d right = Eigen::Vector3d::Zero();
  for (const auto& [line, side] : tangents) {
    const Eigen::Vector3d row(line.cos, line.sin, side);
    normal += row * row.transpose();
    right += line.offset * row;
  }
  const Eigen::Vector3d solution = normal.ldlt().solve(right);
  return {solution.head<2>(), solution.z()};
}

bool has_both_sides(const std::vector<Tangent>& tangents) {
  const Index last = std::ranges::count(tangents, 1, &Tangent::side);
  return last > 0 && last < std::ssize(tangents);
}

}  // namespace

Vector Disc::shares(const Grid& grid) const {
  return Vector::NullaryExpr(grid.pixels(), [&](Index at) {
    const auto [row, column] = std::div(at, Index{grid.size});
    const Eigen::Vector2d place(grid.x(static_cast<double>(column)),
                                grid.y(static_cast<double>(row)));
    return static_cast<float>(
        std::clamp(0.5 + (radius - (place - center).norm()) / grid.pixel, 0.0, 1.0));
  });
}

std::optional<RoundObject> fit_round_object(const ScanGeometry& geometry, const Vector& sinogram) {
  std::vector<Tangent> tangents;
  add_tangents(geometry, sinogram, tangents);
  if (!has_both_sides(tangents)) {
    return std::nullopt;
  }
  const double pitch = geometry.spacing_at_axis();
  const Disc outline = fit_tangents(tangents);
  if (quantile(overhangs(outline, tangents).cwiseAbs(), 0.9) > pitch) {
    return std::nullopt;
  }
  // A rim that blurs the edge moves the tangents outward, by a ray or two.
  const std::optional<RoundObject> object = fit_chords(geometry, sinogram, outline);
  return object && std::abs(object->disc.radius - outline.radius) < 2 * pitch ? object
                                                                              : std::nullopt;
}

bool disc_holds(const Disc& disc, const ScanGeometry& geometry, const Vector& sinogram,
                double least_shadow) {
  if (signal_size(without_spikes(sinogram, geometry.rays), geometry.rays) < least_shadow) {
    return true;
  }
  std::vector<Tangent> tangents;
  add_tangents(geometry, sinogram, tangents);
  return quantile(overhangs(disc, tangents), 0.9) < 2 * geometry.spacing_at_axis();
}

EnclosingDisc enclosing_disc(const std::vector<PlaneCut>& cuts) {
  std::vector<Tangent> tangents;
  for (const PlaneCut& cut : cuts) {
    add_tangents(cut.geometry, cut.measured.sinogram, tangents);
  }
  require(has_both_sides(tangents),
          "--support disc needs to see where the object's shadow begins and ends: give a mask, or "
          "leave it out");
  const PlaneCut& first = cuts.front();
  const double pitch = first.geometry.spacing_at_axis();
  const auto object = fit_round_object(first.geometry, first.measured.sinogram);
  if (object && quantile(overhangs(object->disc, tangents), 0.98) < 2 * pitch) {
    return {object->disc, object, true};
  }
  Disc disc = fit_tangents(tangents);
  disc.radius += overhangs(disc, tangents).maxCoeff() + pitch;
  return {disc, object};
}

}  // namespace suptomo
