#pragma once

// Phantoms of the literature, from their published tables. Lengths are in cm, and values in 1/cm.

#include "phantom/specimen.hpp"

namespace suptomo {

/// Gives Shepp and Logan's head, with Toft's higher contrasts from 0 to 1. It fills a grid of this
/// width.
std::vector<Object> shepp_logan_ellipses(double width);
/// Gives the usual extension of that to ellipsoids.
std::vector<Ellipsoid> shepp_logan_ellipsoids(double width);

/// The width of the grid that FORBILD's head is usually shown on.
inline constexpr double forbild_width = 25.6;
/// The attenuation that a density of 1 g/cm³ gets.
inline constexpr double water_attenuation = 0.206;

/// Gives the central slice of FORBILD's head, with its ear and its resolution pattern, as Yu and
/// others (2012) tabulate it.
std::vector<CutObject> forbild_head();

}  // namespace suptomo
