#pragma once

// A saturated reading says only that little lies along its ray. Most such rays meet nothing, and an
// image that is not held to that fills with fog. But a band beside the object's shadow hides its
// thin rim.

#include "tomography/preprocess/weighted_stack.hpp"

namespace suptomo {

/// Takes a stack whose saturated rays have the value 0 and no weight. Those of that band get a
/// guess with a small weight, and all others the weight of rays through air.
void weigh_saturated_rays(WeightedStack& stack);

}  // namespace suptomo
