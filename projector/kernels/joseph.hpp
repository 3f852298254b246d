#pragma once

// The vector kernels for rays in any direction. Neighboring rays fill a vector, and go through the
// planes of voxels together.

#include <array>

#include "core/kernels/instruction_set.hpp"

namespace suptomo {

struct VoxelAxis {
  int length = 0;
  int stride = 0;
};

/// No vector is longer. The arrays of a run go on for so many rays, which miss the volume.
inline constexpr int joseph_padding = 16;

/// Rays that run most along the same axis.
struct RayRun {
  /// That axis, and the two across it.
  std::array<VoxelAxis, 3> axes;
  int first_plane = 0;
  int end_plane = 0;
  int count = 0;
  /// Along each axis across: the rays' places in the first plane, and their steps to the next.
  std::array<const float*, 2> starts;
  std::array<const float*, 2> slopes;
  /// How fast a weight falls from one voxel to the next. It is at least 1, which is linear.
  std::array<const float*, 2> sharpness;
};

struct JosephKernels {
  /// Adds each ray's samples to its sum.
  void (*project)(const RayRun& run, const float* volume, float* sums);
  /// Adds the squares of those samples' weights.
  void (*square)(const RayRun& run, float* sums);
  /// Does the adjoint of `project`.
  void (*spread)(const RayRun& run, const float* values, float* volume);
};

/// These do the same, several times as fast, for rays whose places along both axes are in order.
/// The second axis must have the stride 1, the sharpness 1, and at least `joseph_padding` voxels.
/// They touch voxels up to that far along it from a ray. Without vectors they are null.
struct WindowKernels {
  decltype(JosephKernels::project) project = nullptr;
  decltype(JosephKernels::spread) spread = nullptr;
};

JosephKernels joseph_kernels(InstructionSet set = chosen_set());
WindowKernels window_kernels(InstructionSet set = chosen_set());

}  // namespace suptomo
