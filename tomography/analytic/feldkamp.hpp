#pragma once

#include <suptomo/methods.hpp>
#include <suptomo/volume_geometry.hpp>

#include "projector/patch.hpp"

namespace suptomo {

/// The voxels that FDK is to make: the slices of a grid, each on a patch.
struct FeldkampVoxels {
  Patch patch;
  /// Only its slices count, and their heights.
  VolumeGrid grid;
};

/// Gives the feldkamp_rows() of one view on an upright detector, one after another. Several threads
/// may call it at once.
using ViewSource = std::function<Vector(int view)>;

/// Reconstructs packed voxels from a cone beam. Each view is read once, and only a few are kept.
/// `on_views` is told how many are done.
Vector feldkamp(const StackGeometry& geometry, const ViewSource& read, const FeldkampVoxels& voxels,
                Filter filter, bool half_acquisition, const std::function<void(int)>& on_views);

/// Gives the rows that it reads of each view.
Range feldkamp_rows(const StackGeometry& geometry, const FeldkampVoxels& voxels);

/// Gives the bytes that it needs, with its result.
double feldkamp_memory(const StackGeometry& geometry, const FeldkampVoxels& voxels);

}  // namespace suptomo
