#pragma once

// Phantoms of ellipsoids, and their scans. Volumes and stacks here are in the order of files.

#include <suptomo/phantom.hpp>
#include <suptomo/volume_geometry.hpp>

namespace suptomo {

/// Densities add where ellipsoids overlap.
struct Ellipsoid {
  Eigen::Vector3d center = Eigen::Vector3d::Zero();
  /// The half axes along x, y and z, before the turn.
  Eigen::Vector3d radii = Eigen::Vector3d::Ones();
  /// The turn about the vertical line through the center.
  Degrees angle{};
  double density = 1;
};

/// Gives a head in cm and 1/cm, 17 cm long and 15 cm high: a skull, a brain, two ventricles, and
/// tumors of several sizes and contrasts.
std::vector<Ellipsoid> ellipsoid_head();

/// Gives each voxel the mean of samples³ points within it.
Vector digitize(const std::vector<Ellipsoid>& phantom, const VolumeGrid& grid, int samples = 3);

/// Computes the exact integral along the ray to a place on the detector. In a stack without a cone,
/// the rows lie their pitch apart, about z = 0.
double ray_integral(const std::vector<Ellipsoid>& phantom, const StackGeometry& geometry, int view,
                    double ray, double row);

/// Computes line integrals as an X-ray scanner estimates them. A detector pixel averages over a
/// square of lines, about `sub_rays` in all, and its scatter goes to its two neighbors in the row.
Vector simulate(const std::vector<Ellipsoid>& phantom, const StackGeometry& geometry,
                const ScannerOptions& options = {});

}  // namespace suptomo
