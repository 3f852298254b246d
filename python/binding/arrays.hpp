#pragma once

// NumPy's arrays and the library's. All these functions need the GIL.

#include <nanobind/nanobind.h>

#include "io/memory_array.hpp"

namespace suptomo {

namespace nb = nanobind;

using Lengths = std::vector<Index>;

/// Describes a NumPy array of real numbers, without copying it.
MemoryArray view_of(nb::handle array);

/// Copies an array of any shape. None gives an empty vector.
Vector copy_of(nb::handle array);
/// Throws InputError, naming `what`, unless the array has these lengths.
Vector copy_of(nb::handle array, const Lengths& lengths, std::string_view what);

/// Hands the values over to NumPy, without copying them.
nb::object to_numpy(Vector values, const Lengths& lengths);

}  // namespace suptomo
