#pragma once

#include "projector/stacks/stack_projector.hpp"

namespace suptomo {

/// The weights of PlainVolumeProjector, for any detector whose columns run along z: a circle, a
/// helix, an arc, or views that are shifted one by one.
extern const RayModel column_model;
bool suits_columns(const Acquisition& geometry, const VolumeGrid& grid);

/// Joseph's weights, for all other geometries.
extern const RayModel joseph_model;

}  // namespace suptomo
