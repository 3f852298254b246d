#pragma once

// Seismic travel-time tomography without the ray assumption, as AIR Tools II defines it (Hansen and
// Jørgensen, 2018). Sources lie along the right edge of a square of unit pixels, and receivers
// along its left and upper edge.

#include <suptomo/operators.hpp>

namespace suptomo {

/// Gives a row for each source and receiver: the wave's sensitivity in its first Fresnel zone.
SparseRows<double> seismic_matrix(int size, int sources, int receivers);

/// Gives two tectonic plates, one of which dives under the other.
Vector tectonic_plates(int size);

}  // namespace suptomo
