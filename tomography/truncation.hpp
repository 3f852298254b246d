#pragma once

// Objects that are wider than the detector, or than the image that was asked for.

#include <suptomo/geometry.hpp>

namespace suptomo {

/// Says whether the outermost rays see the object. A drifting beam raises them too, but by the same
/// amount on both sides, and with no slope.
bool is_truncated(const ScanGeometry& geometry, const Vector& sinogram);

/// Gives the pixels to add on each side of the grid so that it holds the whole object. Whatever the
/// rays see outside the grid would otherwise be pressed into its rim.
int needed_margin(const ScanGeometry& geometry, const Grid& grid, const Vector& sinogram,
                  bool truncated);

}  // namespace suptomo
