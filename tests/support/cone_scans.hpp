#pragma once

#include <suptomo/volume_methods.hpp>
#include <suptomo/volume_phantom.hpp>

#include "tests/support/testing.hpp"

namespace suptomo {

/// A cone that sees all of ellipsoid_head(), and a grid that holds it.
inline StackGeometry whole_cone(int pixels, int views, Degrees span = {360}) {
  return {.plane = {.angles = even_angles(views, {0}, span),
                    .rays = pixels,
                    .spacing = 30.0 / pixels,
                    .fan = FanBeam{40, 60}},
          .rows = pixels};
}
inline VolumeGrid head_cube(int voxels) { return {{voxels, 19.0 / voxels}, voxels}; }

inline Vector head_stack(const StackGeometry& geometry, double photons = 0) {
  return simulate(ellipsoid_head(), geometry, {.photons = photons, .sub_rays = 4, .scatter = 0});
}

inline double head_error(const Vector& volume, const VolumeGrid& grid) {
  return relative_error(volume, digitize(ellipsoid_head(), grid));
}

}  // namespace suptomo
