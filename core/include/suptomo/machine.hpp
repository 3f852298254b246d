#pragma once

#include <string>
#include <vector>

namespace suptomo {

/// Sets the most threads that calls from this thread may use. Results never depend on the number.
/// Throws InputError unless it is from 1 to 4096.
void set_threads(int count);
/// Gives that number. Until it is set, here or by OMP_NUM_THREADS, it is the number of cores, or
/// the container's CPU quota if that is less.
int threads();

/// Lists the instruction sets that the kernels can use on this machine, best first. The names are
/// "avx512", "avx2", "sse4", "neon" and "scalar".
std::vector<std::string> instruction_sets();

/// Limits the kernels to this instruction set. Projectors and proximal maps that exist already keep
/// theirs. The environment variable SUPTOMO_ISA gives the first cap. Instruction sets agree up to
/// rounding. Before its first use, a set is tried against plain code for a few milliseconds. If it
/// computes wrongly, a warning goes to standard error, and the next set is used. Throws InputError
/// for a name that instruction_sets() does not list.
void cap_instruction_set(const std::string& name);
/// Gives the instruction set that is in use.
std::string instruction_set();

}  // namespace suptomo
