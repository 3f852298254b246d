#pragma once

#include "runs/simulation.hpp"

namespace suptomo {

/// Writes phantom.npy, sinogram.npy, geometry.toml, phantom.png and sinogram.png, and counts.npy if
/// there are counts. The pictures of a stack show three cuts, and the first projection.
void write_simulation(const Path& folder, const Simulation& made);

}  // namespace suptomo
