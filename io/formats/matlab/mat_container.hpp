#pragma once

// What matio leaves undone with the outer form of a MAT file.

#include "io/system/scratch_file.hpp"

namespace suptomo {

/// Throws if a file of version 5 is shorter than it says. matio would read zeros.
void check_mat5_lengths(const Path& file);

/// Writes a file of version 5 again without compression, so that a part of an array can be read
/// without unpacking all before it. It gives null if nothing is compressed.
std::unique_ptr<ScratchFile> unpack_mat5(const Path& file);

}  // namespace suptomo
