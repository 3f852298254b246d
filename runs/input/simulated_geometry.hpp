#pragma once

#include "io/geometry_settings.hpp"
#include "runs/input/phantom_source.hpp"

namespace suptomo {

/// Fills in what a user has left open of the detector and the grid, so that they suit the phantom.
void complete_geometry(GeometrySettings& settings, const PhantomSource& source, bool as_stack,
                       bool emission);

}  // namespace suptomo
