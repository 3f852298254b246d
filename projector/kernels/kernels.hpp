#pragma once

// The vector kernels. Each works on a band of rows that begins at a multiple of `batch_lines`.

#include "projector/kernels/view_plan.hpp"

namespace suptomo {

/// The tallest band.
inline constexpr int band_rows = 128;

/// One thread's working memory for the forward kernel.
struct ForwardScratch {
  PaddedImage strip;         ///< columns of a band, transposed
  Vector sums;               ///< partial, of the rays or of their groups
  std::vector<Range> lines;  ///< in which each group meets the band
};

struct ForwardKernel {
  int lanes;
  /// Sets sums[ray], for the rays in the plan's groups, to their integrals over the band.
  void (*run)(const ViewPlan& plan, const PaddedImage& band, ForwardScratch& scratch, float* sums);
};

/// Adds the rays' `values`, already scaled as the plan says, to the band. `values` has margins.
using BackKernel = void (*)(const ViewPlan& plan, const float* values, PaddedImage& band);

/// Both of the above, for plans with a shear.
struct ShearedKernels {
  decltype(ForwardKernel::run) forward;
  BackKernel back;
};

/// These choose by instruction_set().
ForwardKernel forward_kernel();
BackKernel back_kernel();
ShearedKernels sheared_kernels();

}  // namespace suptomo
