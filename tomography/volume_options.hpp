#pragma once

// How solve() treats the projector of a volume.

#include <suptomo/methods.hpp>
#include <suptomo/volume_projector.hpp>

#include "core/require.hpp"

namespace suptomo {

/// Lays a packed volume out as an image, with one row for each column of voxels.
inline Shape packed_shape(const VolumeGrid& grid) {
  return {static_cast<int>(grid.plane.pixels()), grid.slices};
}

/// Gives the lengths of a packed volume, as VolumeVariation takes them.
inline std::array<int, 3> packed_lengths(const VolumeGrid& grid) {
  return {grid.plane.size, grid.plane.size, grid.slices};
}

/// Gives the operator as a volume's projector, or null if it is none.
inline const PlainVolumeProjector* as_volume(const LinearOperator& system) {
  return dynamic_cast<const PlainVolumeProjector*>(&system);
}

/// Throws InputError for options that are out of range, or that exist only in two dimensions.
inline void require_offered_for_volumes(const MethodOptions& options, bool is_cone) {
  options.validate();
  require(options.method != Method::exact && options.method != Method::map,
          "the methods exact and map are not offered for volumes: choose auto, paper or asd-pocs");
  require(options.method != Method::fbp || is_cone,
          "fbp has no criterion that could join the slices: leave out --joint");
  require(options.criterion != CriterionKind::haar && options.weights.size() == 0,
          "{} not offered for volumes: choose tv, anisotropic-tv or huber-tv",
          options.weights.size() > 0 ? "weights for the squared norm are" : "Haar's criterion is");
}

}  // namespace suptomo
