#pragma once

// An image or a volume on its way into a file. It is read one slice at a time, so it need not fit
// in memory.

#include <functional>

#include "io/files.hpp"

namespace suptomo {

/// Where the voxels lie.
struct Calibration {
  double pixel = 1;
  double slice_spacing = 1;
  /// One of nm, um, mm, cm and m, or empty if it is not known.
  std::string unit{};
  /// The x, y and z of the first voxel's center. Columns go toward +x, rows toward −y, and slices
  /// toward −z.
  std::array<double, 3> first_voxel{};

  /// Gives the metres in the unit, if that is known.
  [[nodiscard]] std::optional<double> metres() const;
};

/// Gives the values of one slice of a volume.
using SliceSource = std::function<Vector(int slice)>;

struct SlicedImage {
  Shape shape;
  /// It is missing for a single image, which has two axes in a file.
  std::optional<int> slices;
  SliceSource read;
  Calibration calibration{};

  [[nodiscard]] int count() const { return slices.value_or(1); }
  [[nodiscard]] std::vector<Index> lengths() const;
  /// Reads all slices into one array.
  [[nodiscard]] Vector whole() const;
  /// Reads all slices for their least and greatest value.
  [[nodiscard]] Window extremes() const;
};

/// Shows an image, or a volume in the order of files. The values must outlive the result.
SlicedImage sliced_image(const Vector& values, Shape shape, std::optional<int> slices = {});
/// Shows a packed volume, whose slices run fastest. It is read quickly in their order.
SlicedImage sliced_packed_volume(const Vector& values, Shape shape, int slices);

/// So many slices of a packed volume are unpacked together.
inline constexpr int unpacked_slices = 16;

/// How values are stored: as they are, or as unsigned integers. The integer n stands for the value
/// range.black + n × step().
struct Encoding {
  /// It is 8 or 16 for integers.
  int bits = 32;
  Window range{};

  [[nodiscard]] bool is_integer() const { return bits < 32; }
  [[nodiscard]] double step() const { return (range.white - range.black) / ((1 << bits) - 1); }
  /// Gives the bytes, in this machine's order. Values beyond the range get its ends.
  [[nodiscard]] std::string encode(const Vector& values) const;
};

}  // namespace suptomo
