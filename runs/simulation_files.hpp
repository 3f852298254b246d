#pragma once

#include <suptomo/volume_phantom.hpp>

#include "io/files.hpp"
#include "phantom/flaws.hpp"

namespace suptomo {

/// The paper's narrow display window, and its wide one (−429 to 429 HU, with water at 0.206).
inline constexpr Window narrow_window{0.204, 0.21675};
inline constexpr Window wide_window{0.1176, 0.2944};

/// Writes phantom.npy, sinogram.npy, geometry.toml, phantom.png and sinogram.png, and counts.npy if
/// there are counts.
void write_simulation(const Path& folder, const Phantom& phantom, const Scan& scan,
                      std::optional<Window> window, const Vector& counts = {});

/// Does the same for a phantom of ellipsoids. The pictures show three cuts, and the first
/// projection.
void write_simulation(const Path& folder, const std::vector<Ellipsoid>& phantom,
                      const StackGeometry& geometry, const VolumeGrid& grid, const Vector& stack);

/// Reads a list such as "rings,drift", or "none".
Flaws parse_flaws(std::string_view list);

}  // namespace suptomo
