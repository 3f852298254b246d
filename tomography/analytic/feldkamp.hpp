#pragma once

#include <suptomo/methods.hpp>
#include <suptomo/volume_geometry.hpp>

namespace suptomo {

/// Reconstructs a packed volume from the packed stack of a cone beam on an upright detector.
/// `on_views` is told how many views are done.
Vector feldkamp(const StackGeometry& geometry, const VolumeGrid& grid, const Vector& stack,
                Filter filter, bool half_acquisition,
                const std::function<void(int)>& on_views = {});

}  // namespace suptomo
