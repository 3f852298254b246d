#pragma once

#include "core/require.hpp"
#include "io/geometry_settings.hpp"

namespace suptomo {

/// Reads an image, and makes its side the grid's size.
inline Vector read_square_image(const std::string& file, GeometrySettings& settings) {
  Array image = read_array(file);
  const auto [rows, columns] = image.shape;
  require(rows == columns, "{}: is {} x {}: give a square image", file, rows, columns);
  require(
      settings.size.value_or(rows) == rows,
      "{}: is {} x {}, but the geometry's size is {}: give the --size and --pixel of this image",
      file, rows, columns, settings.size.value_or(0));
  settings.size = rows;
  return std::move(image.values);
}

}  // namespace suptomo
