// Part of a copy of the program in which one kernel is wrong, as a compiler's fault might make it.
// The linker sends the program's calls of sheared_kernels() here.

#include "projector/kernels/kernels.hpp"

namespace suptomo {

KernelPair sound_kernels(InstructionSet set) asm(
    "__real__ZN7suptomo15sheared_kernelsENS_14InstructionSetE");
KernelPair spoiled_kernels(InstructionSet set) asm(
    "__wrap__ZN7suptomo15sheared_kernelsENS_14InstructionSetE");

/// On the best instruction set, one ray in sixteen is 2% too long.
KernelPair spoiled_kernels(InstructionSet set) {
  KernelPair kernels = sound_kernels(set);
  if (set == available_sets().front()) {
    kernels.forward = [](const ViewPlan& plan, const PaddedImage& band, KernelScratch& scratch,
                         float* sums) {
      sound_kernels(available_sets().front()).forward(plan, band, scratch, sums);
      for (int ray = 5; ray < plan.rays; ray += 16) {
        sums[ray] *= 1.02F;
      }
    };
  }
  return kernels;
}

}  // namespace suptomo
