#pragma once

#include "projector/stacks/acquisition.hpp"
#include "runs/json.hpp"

namespace suptomo {

/// Gives the geometry as a record holds it.
Json geometry_json(const ScanGeometry& geometry, const Grid& grid);
Json slice_json(const Acquisition& geometry, const Grid& grid);

/// Does the same for a stack that is reconstructed whole.
Json stack_json(const Acquisition& geometry, const VolumeGrid& grid);

}  // namespace suptomo
