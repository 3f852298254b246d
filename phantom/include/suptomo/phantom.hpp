#pragma once

#include <cstdint>
#include <suptomo/geometry.hpp>
#include <vector>

namespace suptomo {

/// One object of a phantom. In its own frame (p, q), turned counter-clockwise about (x, y):
struct Object {
  enum class Kind {
    ellipse,  ///< (p/u)² + (q/v)² ≤ 1
    segment,  ///< q ≤ 0 and p² + (q − v)² ≤ u² + v²
    triangle  ///< q ≥ 0 and |p|/u + q/v ≤ 1
  };
  Kind kind = Kind::ellipse;
  double x = 0;
  double y = 0;
  double u = 1;
  double v = 1;
  Degrees angle{};
  double density = 1;
};

/// Objects whose densities add, and a texture on a grid.
struct Phantom {
  std::vector<Object> objects{};
  Grid grid{};
  /// One value per pixel, or empty.
  Vector texture{};
};

/// Each pixel is the mean of samples × samples points, plus the texture.
Vector digitize(const Phantom& phantom, int samples = 11);

/// The exact integral of the objects along a line.
double line_integral(const std::vector<Object>& objects, const Line& line);

/// Two mirrored sites, of which one holds a small tumor.
struct TumorPair {
  Object tumor;
  Object empty_site;
};

/// 485² pixels of 0.0376 cm.
inline constexpr Grid head_grid{485, 0.0376};

struct HeadOptions {
  std::uint64_t seed = 1;
  Grid grid = head_grid;
  bool tumors = true;
  /// The standard deviation of a pixel's texture, as a fraction of its value.
  double inhomogeneity = 0.0025;
};

/// Herman's standard head, in cm and 1/cm.
Phantom head_phantom(const HeadOptions& options = {});
Object large_tumor();
std::vector<TumorPair> small_tumors(std::uint64_t seed);
/// The objects that make up the head's cavities of cerebrospinal fluid.
std::vector<Object> ventricles();

/// A chest-like phantom of high contrast, with thin bars and nested, off-center parts.
Phantom chest_phantom(const Grid& grid = head_grid);

/// 60 views of 345 rays, and 360 views of 693 rays.
ScanGeometry sparse_geometry();
ScanGeometry dense_geometry();

struct ScannerOptions {
  /// Entering along each ray. With 0 there is no noise.
  double photons = 2e6;
  std::uint64_t seed = 1;
  int sub_rays = 11;
  /// The fraction of a detector's photons that its two neighbors count instead.
  double scatter = 0.05;

  void validate() const;
};

struct Scan {
  ScanGeometry geometry;
  Vector sinogram;
};

/// Line integrals as an X-ray scanner estimates them. A seed gives the same data everywhere.
Scan simulate(const Phantom& phantom, const ScanGeometry& geometry,
              const ScannerOptions& options = {});

/// Poisson counts whose means are `counts_per_unit` times the line integrals.
Scan simulate_emission(const Phantom& phantom, const ScanGeometry& geometry, double counts_per_unit,
                       std::uint64_t seed = 1);

}  // namespace suptomo
