#pragma once

#include "io/files.hpp"

namespace suptomo {

/// Reads at most so many bytes of a file, which is unpacked if it is gzipped. Throws if it is
/// damaged, or would fill the memory.
std::string read_unpacked(const Path& file, Index most = std::numeric_limits<Index>::max());

}  // namespace suptomo
