#pragma once

#include <suptomo/volume_geometry.hpp>

#include "runs/json.hpp"

namespace suptomo {

/// Gives the geometry as a record holds it.
Json geometry_json(const ScanGeometry& geometry, const Grid& grid);

/// Does the same for a stack that is reconstructed whole.
Json stack_json(const StackGeometry& geometry, const VolumeGrid& grid);

}  // namespace suptomo
