#pragma once

#include "core/require.hpp"
#include "io/open_file.hpp"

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

/// Reads a volume of square slices, and makes its lengths those of the grid.
inline Vector read_square_volume(const std::string& file, GeometrySettings& settings) {
  auto [lengths, values] = read_volume(file);
  const auto [slices, rows, columns] = lengths;
  require(rows == columns, "{}: has slices of {} x {}: give square ones", file, rows, columns);
  require(settings.size.value_or(rows) == rows && settings.slices.value_or(slices) == slices,
          "{}: has {} slices of {} x {}, which is not the geometry's grid: give the --slices, "
          "--size and --pixel of this volume",
          file, slices, rows, columns);
  settings.size = rows;
  settings.slices = slices;
  return std::move(values);
}

}  // namespace suptomo
