#pragma once

// All that can be put into the simulated scanner. The public Phantom is the simplest case.

#include <suptomo/volume_phantom.hpp>

#include "phantom/fine_image.hpp"

namespace suptomo {

/// Keeps the points that lie less than `distance` from an object's (x, y) toward `direction`.
struct Cut {
  double distance = 0;
  Degrees direction{};
};

struct CutObject {
  Object object;
  std::vector<Cut> cuts{};
};

/// Gives the rectangle with the half sides u and v of an object.
CutObject rectangle(Object object);

/// What a slice is scanned of. The densities of all parts add.
struct Specimen : Phantom {
  /// Any phantom is a specimen, so this is not explicit.
  Specimen(Phantom phantom = {}) : Phantom(std::move(phantom)) {}

  std::vector<CutObject> cut_objects;
  /// It has one slice.
  std::optional<FineImage> image;
};

/// What a stack is scanned of.
struct VolumeSpecimen {
  std::vector<Ellipsoid> ellipsoids{};
  std::optional<FineImage> image{};
};

/// These two draw the true image. Without a cone, each slice lies at its own row's height.
Vector digitize(const Specimen& specimen, int samples = 11);
Vector digitize(const VolumeSpecimen& specimen, const Acquisition& geometry,
                const VolumeGrid& grid);

/// These two give each detector pixel the mean of the line integrals over it, in the order of
/// files.
Vector mean_line_integrals(const Specimen& specimen, const ScanGeometry& geometry);
Vector mean_line_integrals(const VolumeSpecimen& specimen, const Acquisition& geometry);

/// Does what the public simulate() does for ellipsoids.
Vector simulate(const VolumeSpecimen& specimen, const Acquisition& geometry,
                const ScannerOptions& options);

/// Draws Poisson counts with these means.
Vector draw_counts(const Vector& means, std::uint64_t seed);

}  // namespace suptomo
