#pragma once

#include <cstdint>
#include <suptomo/geometry.hpp>
#include <vector>

namespace suptomo {

/// One object of a phantom. Its own frame (p, q) has its origin at (x, y), and is turned
/// counter-clockwise by `angle`. `kind` says which points of that frame have the `density`.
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
  /// Is added to the objects. It has one value for each pixel of the grid, or is empty.
  Vector texture{};
};

/// Draws the phantom on its grid. Each pixel is the mean of samples × samples points, plus the
/// texture.
Vector digitize(const Phantom& phantom, int samples = 11);

/// Computes the exact integral of the objects along a line.
double line_integral(const std::vector<Object>& objects, const Line& line);

/// Two mirrored sites, of which one holds a small tumor.
struct TumorPair {
  Object tumor;
  Object empty_site;
};

/// The paper's grid: 485² pixels of 0.0376 cm.
inline constexpr Grid head_grid{485, 0.0376};

/// The seed decides the texture, and which site of each pair holds a small tumor.
struct HeadOptions {
  std::uint64_t seed = 1;
  Grid grid = head_grid;
  bool tumors = true;
  /// The standard deviation of a pixel's texture, as a fraction of its value.
  double inhomogeneity = 0.0025;
};

/// Gives Herman's standard head, in cm and 1/cm.
Phantom head_phantom(const HeadOptions& options = {});
/// Gives the head's large tumor.
Object large_tumor();
/// Gives the sites of the head's small tumors for this seed.
std::vector<TumorPair> small_tumors(std::uint64_t seed);
/// Gives the objects that make up the head's cavities of cerebrospinal fluid.
std::vector<Object> ventricles();

/// Gives a chest-like phantom of high contrast, with thin bars and nested, off-center parts.
Phantom chest_phantom(const Grid& grid = head_grid);

/// Gives the paper's sparse scan: 60 parallel views of 345 rays.
ScanGeometry sparse_geometry();
/// Gives the paper's dense scan: 360 parallel views of 693 rays.
ScanGeometry dense_geometry();

/// The physics of a simulated X-ray scanner.
struct ScannerOptions {
  /// The mean number of photons that enter along each ray. With 0 there is no noise.
  double photons = 2e6;
  std::uint64_t seed = 1;
  /// The transmission is averaged over this many lines across a detector's width.
  int sub_rays = 11;
  /// The fraction of a detector's photons that its two neighbors count instead.
  double scatter = 0.05;

  /// Throws InputError for a value that is out of range.
  void validate() const;
};

/// A sinogram with its geometry.
struct Scan {
  ScanGeometry geometry;
  Vector sinogram;
};

/// Computes line integrals as an X-ray scanner estimates them, as −ln(count / photons). A seed
/// gives the same data on every machine.
Scan simulate(const Phantom& phantom, const ScanGeometry& geometry,
              const ScannerOptions& options = {});

/// Draws Poisson counts whose means are `counts_per_unit` times the line integrals.
Scan simulate_emission(const Phantom& phantom, const ScanGeometry& geometry, double counts_per_unit,
                       std::uint64_t seed = 1);

}  // namespace suptomo
