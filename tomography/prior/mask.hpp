#pragma once

// A mask of the object, whose pixels are 0 where it is not. These functions take one slice of it.

#include <suptomo/operators.hpp>

namespace suptomo {

/// Gives the pixels that any slice of a mask holds, as 0 or 1.
Vector silhouette(const Eigen::Ref<const Vector>& mask, const Grid& grid);

/// Says whether the mask touches the grid's border, so that the object may go on beyond it.
bool touches_border(const Vector& mask, const Grid& grid);

/// Says whether a row's shadows lie within those of the mask. Anything fainter than `least_shadow`
/// is passed over.
bool mask_holds(const Vector& mask, const PixelProjector& projector, const Vector& sinogram,
                double least_shadow);

}  // namespace suptomo
