#pragma once

#include "runs/input/scan_request.hpp"
#include "runs/settings.hpp"

namespace suptomo {

/// The request must outlive its settings. Those of a scan include those of its geometry.
Settings settings_of(GeometryRequest& request);
Settings settings_of(ScanRequest& request);

}  // namespace suptomo
