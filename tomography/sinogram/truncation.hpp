#pragma once

// Objects that are wider than the detector, or than the image that was asked for.

#include <suptomo/geometry.hpp>

namespace suptomo {

/// Which ends of the detector see nothing but air.
struct AirAtEnds {
  bool first = true;
  bool last = true;
};

/// Tells the object from a drifting beam. That raises the outermost rays too, but by the same
/// amount at both ends, and with no slope.
AirAtEnds air_at_ends(const Vector& sinogram, Index rays);

/// Says whether the scan is a half acquisition: a full turn, with the axis so near one end of the
/// detector that the object's shadow runs over that end. The opposite view sees what is cut off.
bool is_half_acquisition(const ScanGeometry& geometry, const Vector& sinogram);

/// Gives the grid of these pixels that holds all that the detector's far end sweeps over.
Grid whole_field(const ScanGeometry& geometry, double pixel);

/// Says whether the object reaches beyond all rays.
bool is_truncated(const ScanGeometry& geometry, const Vector& sinogram);

/// Gives the pixels to add on each side of the grid so that it holds the whole object. Whatever the
/// rays see outside the grid would otherwise be pressed into its rim.
int needed_margin(const ScanGeometry& geometry, const Grid& grid, const Vector& sinogram,
                  bool truncated);

/// Says whether all that the rays see can lie within the grid.
bool holds_object(const ScanGeometry& geometry, const Grid& grid, const Vector& sinogram);

}  // namespace suptomo
