#pragma once

// The parts of the loop: the library's for Python, and Python's for the library.

#include "python/binding/arrays.hpp"
#include "runs/settings.hpp"
#include "tomography/recipe.hpp"

namespace suptomo {

/// Gives the criterion and the denoiser of a call's host, which must outlive them. `lengths` is
/// read when they are called, for it may not be known before.
OwnSteering own_steering_of(nb::handle host, const Lengths& lengths);

void bind_parts(nb::module_& module);

}  // namespace suptomo
