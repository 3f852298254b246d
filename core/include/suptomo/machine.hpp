#pragma once

#include <string>
#include <vector>

namespace suptomo {

/// The most threads that calls from this thread may use. Results never depend on it.
void set_threads(int count);
int threads();

/// What the kernels can use here, best first: of "avx512", "avx2", "sse4", "neon" and "scalar".
std::vector<std::string> instruction_sets();

/// Caps the kernels of objects made from now on. The environment variable SUPTOMO_ISA gives the
/// first cap. Instruction sets agree up to rounding.
void cap_instruction_set(const std::string& name);
std::string instruction_set();

}  // namespace suptomo
