#pragma once

#include "python/binding/arrays.hpp"

namespace suptomo {

/// Binds reconstruct, read_scan, simulate, solve and plan, and the lists of all settings.
void bind_runs(nb::module_& module);

}  // namespace suptomo
