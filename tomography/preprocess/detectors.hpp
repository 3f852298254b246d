#pragma once

// Faults of single detectors that show in the data, without an image. A round wall about the axis
// also marks one detector in every view. But it marks the detector's mirror image as well, so only
// what differs between the two sides of the axis counts.

#include <suptomo/geometry.hpp>

namespace suptomo {

/// Says whether rings are so strong that they make most of the data's roughness. An image can take
/// up such rings, so that they no longer show in its residual.
bool has_strong_rings(const ScanGeometry& geometry, const Vector& sinogram);

/// Lists the detectors that do not follow their neighbors, such as those that are stuck at one
/// value. No offset would mend them.
std::vector<Index> erratic_detectors(const ScanGeometry& geometry, const Vector& sinogram);

}  // namespace suptomo
