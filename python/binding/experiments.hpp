#pragma once

#include "python/binding/call.hpp"

namespace suptomo {

void bind_experiments(nb::module_& module);

}  // namespace suptomo
