#pragma once

#include <suptomo/geometry.hpp>

namespace suptomo {

/// Finds the c₂ of correct_hardening() with which an image fits the data best. It gives 0 if no c₂
/// is clearly better, as for an object that looks the same from all sides.
double find_hardening(const ScanGeometry& geometry, const Vector& sinogram);

}  // namespace suptomo
