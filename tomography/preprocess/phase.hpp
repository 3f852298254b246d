#pragma once

#include <suptomo/volume_geometry.hpp>

#include "core/fourier.hpp"

namespace suptomo {

/// What Paganin's phase retrieval needs to know of a scan.
struct Propagation {
  /// The ratio δ / β of the material's refractive index 1 − δ + iβ.
  double delta_over_beta = 0;
  double kiloelectronvolts = 0;
  /// The distance from the object to the detector, and the width of a measurement there.
  double metres = 0;
  double pixel_metres = 0;
};

/// Turns views with propagation's fringes into the line integrals of attenuation.
class PaganinFilter {
 public:
  /// The geometry gives the magnification, and the pixels' height over their width.
  PaganinFilter(const Propagation& propagation, const StackGeometry& geometry);

  /// Gives the rows beyond which a row has no say.
  [[nodiscard]] Index reach() const;
  /// Takes and gives −ln(I / I₀) of some rows. Beyond its edges, the view is taken to go on
  /// unchanged.
  [[nodiscard]] Vector retrieve(const Vector& view) const;

 private:
  Index rays_;
  /// The filter's length √α, in rays and in rows.
  double in_rays_;
  double in_rows_;
};

}  // namespace suptomo
