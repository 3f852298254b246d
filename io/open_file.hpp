#pragma once

#include "io/data_file.hpp"

namespace suptomo {

/// Opens a file, a folder of TIFFs, or those that a pattern with * or ? matches.
DataFile open_data_file(const Path& file, const std::string& dataset = {},
                        Expect expect = Expect::table);

/// Reads a whole stack or volume, and gives its three lengths with its values. An image is one
/// plane.
std::pair<std::array<int, 3>, Vector> read_volume(const Path& file);
std::pair<std::array<int, 3>, Vector> read_volume(Dataset& data);

/// Says whether a file is of none of the binary formats.
bool is_text_file(const Path& file);

}  // namespace suptomo
