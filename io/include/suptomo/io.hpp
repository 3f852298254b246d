#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <suptomo/geometry.hpp>

namespace suptomo {

/// Thrown when a file could not be written. What was there before is still whole.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An image or a sinogram.
struct Array {
  Shape shape;
  Vector values;
};

/// Reads one array from a NumPy, TIFF, HDF5, MATLAB, MRC or text file; the contents tell which.
/// `dataset` chooses among several arrays. Throws InputError if the file is unreadable or holds NaN
/// or Inf.
Array read_array(const std::filesystem::path& file, const std::string& dataset = {});

/// Writes float32 values: as TIFF if the name ends in .tif or .tiff, and else as NumPy.
void write_array(const std::filesystem::path& file, const Array& array);

/// The values that are shown black and white.
struct Window {
  double black = 0;
  double white = 1;
};

/// Writes an 8-bit gray picture. Without a window, all but the darkest and the brightest thousandth
/// of the values are in range.
void write_png(const std::filesystem::path& file, const Array& array,
               std::optional<Window> window = {});

}  // namespace suptomo
