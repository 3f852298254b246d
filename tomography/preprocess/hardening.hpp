#pragma once

// Beam hardening. A tube's softest photons are absorbed first, so line integrals grow more slowly
// than the path does. Uniform objects then look denser at the rim, with dark bands between parts.

#include <suptomo/geometry.hpp>

#include "tomography/sinogram/measurements.hpp"

namespace suptomo {

/// Turns each line integral b into b + c₂ b² + c₃ b³ + …, and lowers the counts to match the noise
/// that this amplifies. Throws InputError if the polynomial does not rise over the data's range.
void correct_hardening(Measurements& readings, const std::vector<double>& coefficients);

/// Finds the c₂ with which an image fits the data best. It gives 0 if no c₂ is clearly better, as
/// for an object that looks the same from all sides.
double find_hardening(const ScanGeometry& geometry, const Measurements& readings);

}  // namespace suptomo
