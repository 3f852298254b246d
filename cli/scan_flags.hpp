#pragma once

#include "cli/command.hpp"
#include "runs/scan_input.hpp"

namespace suptomo {

/// Adds the flags of the groups "Geometry" and "Volumes", which fill in the request.
void add_geometry_flags(CLI::App& command, GeometryRequest& request);
/// Adds those, and the flags of the group "Data".
void add_scan_flags(CLI::App& command, ScanRequest& request);

}  // namespace suptomo
