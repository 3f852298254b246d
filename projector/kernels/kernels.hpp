#pragma once

// The vector kernels. Each works on a band: some consecutive rows of the image, which begin at a
// multiple of `batch_lines` and are few enough to stay in one core's cache.

#include "core/kernels/instruction_set.hpp"
#include "projector/kernels/view_plan.hpp"

namespace suptomo {

/// The sheared kernels keep this many values for each sheared column.
inline constexpr int sheared_table_parts = 3;

/// One thread's working memory for the kernels.
struct KernelScratch {
  /// Some columns of a band, transposed.
  PaddedImage strip;
  /// Partial sums of the rays, or of their groups.
  Vector sums;
  /// For each group, the lines in which it meets the band.
  std::vector<Range> lines;
  /// What each sheared column knows of its ray, or a value for each cell of a line.
  Vector table;
};

struct ForwardKernel {
  int lanes;
  /// Turns sums[ray] from zero into the ray's integral over the band.
  void (*run)(const ViewPlan& plan, const PaddedImage& band, KernelScratch& scratch, float* sums);
};

/// Adds the rays' `values`, already scaled as the plan says, to the band. `values` has margins.
using BackKernel = void (*)(const ViewPlan& plan, const float* values, KernelScratch& scratch,
                            PaddedImage& band);

/// A forward and a back kernel for one kind of plan.
struct KernelPair {
  decltype(ForwardKernel::run) forward;
  BackKernel back;
};

ForwardKernel forward_kernel(InstructionSet set);
BackKernel parallel_back_kernel(InstructionSet set);
BackKernel fan_back_kernel(InstructionSet set);
KernelPair sheared_kernels(InstructionSet set);
KernelPair axis_kernels(InstructionSet set);

}  // namespace suptomo
