#pragma once

// A cone-beam back-projection as textbooks give it, on one thread. It is built as baseline.hpp
// says.

#include <span>

namespace baseline {

/// A centered cube of voxels and a centered square detector.
struct Cone {
  std::span<const double> radians;
  int voxels = 0;  ///< Along a side.
  int pixels = 0;  ///< Along a side.
  float voxel = 0;
  float pitch = 0;
  float source_distance = 0;
  float detector_distance = 0;
};

/// Adds to each voxel the stack's values at its shadow, interpolated bilinearly and weighted by the
/// inverse square of its depth. Both arrays are in the order of files.
[[gnu::visibility("default")]] void back_project(const Cone& cone, const float* stack,
                                                 float* volume);

}  // namespace baseline
