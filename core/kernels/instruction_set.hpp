#pragma once

#include <string_view>
#include <vector>

namespace suptomo {

/// What the kernels are compiled for, best first. targets.hpp names their targets in Highway.
enum class InstructionSet { avx512, avx2, sse4, neon, scalar };

/// Gives the name that SUPTOMO_ISA takes.
std::string_view name_of(InstructionSet set);

/// Lists the sets that this build has kernels for, best first.
std::vector<InstructionSet> compiled_sets();
/// Lists those of them that this processor can run.
const std::vector<InstructionSet>& available_sets();

/// Gives the set that new work should use: the best one, within the cap, whose kernels pass a quick
/// trial on this machine.
InstructionSet chosen_set();

}  // namespace suptomo
