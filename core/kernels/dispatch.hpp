#pragma once

// Choosing a kernel's version by its instruction set. Highway's own dispatch is not used, because
// its choice is global: it would bind other users of Highway in the same process, and two sets
// could not be tried side by side.

#include <array>
#include <cstddef>

#include "core/kernels/instruction_set.hpp"
#include "core/kernels/targets.hpp"

/// Calls a function without arguments in its version for `set`, which must be an available one.
#define SUPTOMO_DISPATCH(function, set)                                                \
  std::array<decltype(HWY_CHOOSE_FALLBACK(function)), 5>{                              \
      HWY_CHOOSE_AVX3(function), HWY_CHOOSE_AVX2(function), HWY_CHOOSE_SSE4(function), \
      SUPTOMO_CHOOSE_NEON(function),                                                   \
      HWY_CHOOSE_FALLBACK(function)}[static_cast<std::size_t>(set)]()
