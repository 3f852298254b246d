#pragma once

#include <suptomo/methods.hpp>

#include "projector/patch.hpp"

namespace suptomo {

/// Does what filtered_back_projection() does, for the pixels of a patch.
Vector fbp_on_patch(const ScanGeometry& geometry, const Patch& patch, const Vector& sinogram,
                    Filter filter);

/// Its plain twin transforms one view at a time with Eigen, and adds up each pixel in double
/// precision.
Vector plain_fbp(const ScanGeometry& geometry, const Patch& patch, const Vector& sinogram,
                 Filter filter);

}  // namespace suptomo
