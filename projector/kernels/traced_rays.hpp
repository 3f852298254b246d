#pragma once

// Projection and back-projection of the rays that the vector kernels leave out; see TracedRay.

#include "projector/kernels/view_plan.hpp"

namespace suptomo {

/// Sets sums[ray], for the traced rays, to their integrals over the band.
void project_traced(const ViewPlan& plan, const PaddedImage& band, float* sums);

/// Adds the traced rays' `values` to the band.
void back_traced(const ViewPlan& plan, const float* values, PaddedImage& band);

}  // namespace suptomo
