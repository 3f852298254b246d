#pragma once

// Whole methods for volumes. Stacks are (views, rows, rays) and volumes are (slices, rows,
// columns), as in files. The detector may be tilted.

#include <suptomo/corrections.hpp>
#include <suptomo/volume_geometry.hpp>

namespace suptomo {

/// Computes the line integrals of a volume.
Vector project_volume(const StackGeometry& geometry, const VolumeGrid& grid, const Vector& volume);

/// Reconstructs a volume from line integrals that are trusted as they are. The criteria are those
/// of VolumeVariation, and Method::fbp is the method of Feldkamp, Davis and Kress, whose
/// proximity is estimated from some of the views if the volume is large. The monitor sees
/// packed iterates, which have more slices if the object is longer than the grid. Throws InputError
/// for bad data or options, and for `exact`, `map` and Haar's criterion, which are two-dimensional.
Result reconstruct_volume(const StackGeometry& geometry, const VolumeGrid& grid, Vector stack,
                          const MethodOptions& options = {}, const Monitor& monitor = {});

/// Does for a stack what reconstruct_line_integrals() does for a slice. The monitor sees all
/// passes, also those that choose the criterion's weight.
CorrectedResult reconstruct_flawed_volume(const StackGeometry& geometry, const VolumeGrid& grid,
                                          Vector stack, const CorrectionOptions& corrections = {},
                                          const MethodOptions& method = {},
                                          const Monitor& monitor = {});

}  // namespace suptomo
