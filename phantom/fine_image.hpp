#pragma once

// An image or a volume as a phantom. Data that are projected on the grid of the reconstruction can
// be fitted exactly, which flatters every method: the "inverse crime". So they are projected on a
// finer grid, and each detector pixel takes the mean of several lines.

#include <array>
#include <suptomo/volume_geometry.hpp>

#include "projector/stacks/acquisition.hpp"

namespace suptomo {

/// Values on a grid about the origin, in the order of files.
struct FineImage {
  VolumeGrid grid;
  Vector values;
};

/// Puts an array of (slices, rows, columns) in the middle of square slices, with zeros around it.
FineImage squared(std::array<int, 3> lengths, const Vector& values, double pixel);

/// Halves the pixels until they are at most half as wide as `coarse_pixel`, and a volume's slices
/// with them. Each old pixel keeps its mean, and gets a slope that makes no new extreme.
FineImage refined(FineImage image, double coarse_pixel, bool is_volume);

/// Gives the mean of the image over each pixel of another grid, whose slices are `slice_pitch`
/// apart. A slice is taken to be endless along z.
Vector resampled(const FineImage& image, const VolumeGrid& grid, std::optional<double> slice_pitch);

/// Computes the line integrals of a slice at `lines` places across each detector, as a sinogram
/// with that many times the rays.
Vector fine_sinogram(const FineImage& image, const ScanGeometry& geometry, int lines);
/// Does the same for a volume, at `lines` × `lines` places. The result is in the order of files.
Vector fine_stack(const FineImage& image, const Acquisition& geometry, int lines);

}  // namespace suptomo
