#pragma once

#include <functional>
#include <span>

#include "projector/kernels/kernels.hpp"

namespace suptomo {

/// The kernels of one instruction set, and which of them suits a view.
struct Kernels {
  explicit Kernels(InstructionSet set = chosen_set())
      : forward(forward_kernel(set)),
        parallel_back(parallel_back_kernel(set)),
        fan_back(fan_back_kernel(set)),
        sheared(sheared_kernels(set)),
        axis(axis_kernels(set)) {}

  ForwardKernel forward;
  BackKernel parallel_back;
  BackKernel fan_back;
  KernelPair sheared;
  KernelPair axis;

  [[nodiscard]] auto forward_for(const ViewPlan& plan) const {
    return plan.along_axis ? axis.forward : plan.is_sheared() ? sheared.forward : forward.run;
  }
  /// The sheared kernel is not used with the widest vectors. Those straddle two cache lines at
  /// every shift, and their permutes are cheap, so going by pixel is faster.
  [[nodiscard]] BackKernel back_for(const ViewPlan& plan) const {
    if (plan.along_axis) {
      return axis.back;
    }
    if (plan.is_fan()) {
      return fan_back;
    }
    return plan.is_sheared() && forward.lanes < max_lanes ? sheared.back : parallel_back;
  }
};

/// One trip through some views. Each thread keeps its own bands of rows in its own cache from the
/// first view to the last. The threads meet to add up the bands' integrals: in a sweep, once a
/// view.
struct BandPass {
  std::span<const ViewPlan* const> plans{};
  /// If given, each view is projected. If not, the image starts at zero.
  const Vector* input = nullptr;
  /// If given, each view is back-projected. May be the input.
  Vector* output = nullptr;
  /// Is given a view's line integrals, and leaves the values to back-project in their place. If
  /// there is an output, it may be called several times for a view, each time on a copy. Otherwise
  /// only one thread calls it.
  std::function<void(const ViewPlan& plan, float* values)> exchange;
};

/// Makes the pass. No plan may have more rays than `most_rays`.
void run_band_pass(const BandPass& pass, const Kernels& kernels, const Grid& grid, int most_rays);

}  // namespace suptomo
