#pragma once

#include <string>
#include <suptomo/io.hpp>
#include <vector>

#include "io/files.hpp"

namespace suptomo {

/// Gray levels from 0 to 255.
using Picture = Eigen::Array<std::uint8_t, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Window automatic_window(const Vector& values);
Picture to_picture(const Array& array, Window window);
/// Joins the pictures in a row, with white gaps between them.
Picture side_by_side(const std::vector<Picture>& pictures);
/// Packing a large picture tightly can take longer than reconstructing it.
enum class Packing { tight, quick };
std::string png_bytes(const Picture& picture, Packing packing = Packing::tight);
/// Reads a PNG as gray levels from 0 to 1. Gives nothing for a file of another kind.
std::optional<Array> read_png(const Path& file);

}  // namespace suptomo
