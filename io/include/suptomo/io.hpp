#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <suptomo/geometry.hpp>

namespace suptomo {

/// A file could not be written. What was there before is still whole.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An image or a sinogram.
struct Array {
  Shape shape;
  Vector values;
};

/// One array of finite numbers from NumPy, TIFF, HDF5, MATLAB or text. The contents tell which.
Array read_array(const std::filesystem::path& file, const std::string& dataset = {});

/// As float32: TIFF if the name ends in .tif or .tiff, else NumPy.
void write_array(const std::filesystem::path& file, const Array& array);

/// The values that are shown black and white.
struct Window {
  double black = 0;
  double white = 1;
};

/// Without a window, all but the darkest and the brightest thousandth are in range.
void write_png(const std::filesystem::path& file, const Array& array,
               std::optional<Window> window = {});

}  // namespace suptomo
