// A beamlet's dose at the depth d, and at the distance s from its middle, is
//
//     (exp(−μ d) − exp(−β d)) × its width's box, blurred by a Gaussian, at s.

#include "phantom/c_shape.hpp"

#include <numbers>

#include "core/require.hpp"

namespace suptomo {
namespace {

constexpr double body_radius = 100;
constexpr double core_radius = 10;
constexpr double target_inner_radius = 15;
constexpr double target_outer_radius = 37;

/// The attenuation μ of 6 MV photons in water, and the rate β at which their dose builds up.
constexpr double beam_attenuation = 0.005;
constexpr double build_up = 0.25;
/// The standard deviation of the Gaussian.
constexpr double penumbra = 2.5;
/// Smaller entries are left out.
constexpr double least_dose = 1e-3;

/// `along` runs in the beam's direction and `across` at a right angle to it, both from the center.
double pencil_dose(double along, double across, double middle, double width) {
  const double depth = along + std::sqrt(body_radius * body_radius - across * across);
  const auto edge = [&](double side) {
    return std::erf((across - middle + side * width / 2) / (penumbra * std::numbers::sqrt2));
  };
  return (std::exp(-beam_attenuation * depth) - std::exp(-build_up * depth)) *
         (edge(1) - edge(-1)) / 2;
}

/// Adds the doses of all beamlets at one point.
void add_doses(double x, double y, int row, int per_beam, const CShapeOptions& options,
               std::vector<Eigen::Triplet<double>>& entries) {
  for (int beam = 0; beam < options.beams; ++beam) {
    const double angle = 2 * std::numbers::pi * beam / options.beams;
    const double along = x * std::sin(angle) - y * std::cos(angle);
    const double across = x * std::cos(angle) + y * std::sin(angle);
    for (int beamlet = 0; beamlet < per_beam; ++beamlet) {
      const double middle = (beamlet - (per_beam - 1) / 2.0) * options.beamlet;
      const bool is_near = std::abs(across - middle) < options.beamlet + 5 * penumbra;
      const double dose = is_near ? pencil_dose(along, across, middle, options.beamlet) : 0;
      if (dose >= least_dose) {
        entries.emplace_back(row, beam * per_beam + beamlet, dose);
      }
    }
  }
}

}  // namespace

CShapeCase c_shape_case(const CShapeOptions& options) {
  require_within("voxel", options.voxel, 0.1, 10);
  require_within("beams", options.beams, 1, 360);
  require_within("beamlet", options.beamlet, 0.5, 20);
  const int per_beam = 2 * static_cast<int>((target_outer_radius + penumbra) / options.beamlet + 1);
  const auto half = static_cast<int>(body_radius / options.voxel);
  CShapeCase made;
  made.side = 2 * half;
  made.rows.assign(Index{made.side} * made.side, -1);
  std::vector<Eigen::Triplet<double>> entries;
  for (int row = -half; row < half; ++row) {
    for (int column = -half; column < half; ++column) {
      const double x = (column + 0.5) * options.voxel;
      const double y = -(row + 0.5) * options.voxel;
      const double radius = std::hypot(x, y);
      if (radius >= body_radius) {
        continue;
      }
      const Index voxel = std::ssize(made.body);
      made.body.push_back(voxel);
      made.rows[Index{column + half} * made.side + row + half] = voxel;
      // The C is open toward −y, over a quarter of the circle.
      if (radius < core_radius) {
        made.core.push_back(voxel);
      } else if (radius > target_inner_radius && radius < target_outer_radius && y > -std::abs(x)) {
        made.target.push_back(voxel);
      }
      add_doses(x, y, static_cast<int>(voxel), per_beam, options, entries);
    }
  }
  made.influence.resize(std::ssize(made.body), Index{options.beams} * per_beam);
  made.influence.setFromTriplets(entries.begin(), entries.end());
  return made;
}

}  // namespace suptomo
