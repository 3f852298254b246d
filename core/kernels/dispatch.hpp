#pragma once

#include <suptomo/machine.hpp>

/// Calls a function that HWY_EXPORT has listed, in its version for instruction_set(). Every kernel
/// is chosen through this, so that none escapes the cap of SUPTOMO_ISA.
#define SUPTOMO_DISPATCH(function) (suptomo::instruction_set(), HWY_DYNAMIC_DISPATCH(function)())
