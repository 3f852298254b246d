#pragma once

#include <cstdint>
#include <string>

namespace suptomo {

/// Gives the bytes that this process may use: most of the machine's memory, or less under a limit
/// of its control group, as in Slurm or a container, or of `ulimit -v`. It does not change with the
/// load.
double usable_memory();

/// Throws InputError if so many values of single precision do not fit in usable_memory().
void require_memory_for(std::int64_t values);

/// Words a size, as in "1.5 GB".
std::string bytes_in_words(double bytes);

}  // namespace suptomo
