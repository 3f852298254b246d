#pragma once

// A first look at a helix, at laminography, or through a curved detector.

#include "projector/stacks/acquisition.hpp"
#include "tomography/analytic/feldkamp.hpp"

namespace suptomo {

/// Does what feldkamp() does, for any orbit that flags describe. `read` gives all rows.
Vector filtered_transpose(const Acquisition& geometry, const ViewSource& read,
                          const FeldkampVoxels& voxels, Filter filter, bool half_acquisition,
                          const std::function<void(int)>& on_views);

/// Gives the sinogram of a curved detector as a flat one with the same middle would have seen it.
std::pair<ScanGeometry, Vector> on_flat_detector(const ScanGeometry& curved,
                                                 const Vector& sinogram);

}  // namespace suptomo
