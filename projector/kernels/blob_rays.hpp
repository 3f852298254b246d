#pragma once

// The vector kernels for blobs, one ray at a time. The words line and cell are those of Track. The
// blobs that a ray meets in a line are consecutive, so plain loads reach them if the lines are
// stored as rows.

#include <suptomo/operators.hpp>

#include "core/kernels/instruction_set.hpp"
#include "projector/kernels/padded_image.hpp"
#include "projector/track.hpp"

namespace suptomo {

/// A blob's line integral as u^2.5 × a polynomial in u = 1 − (distance / radius)².
struct BlobSeries {
  BlobSeries(const Blob& blob, const Grid& on);

  Grid grid;
  double radius;
  std::vector<float> coefficients;  ///< The highest power comes first.
};

/// The weights of one ray.
struct BlobRay {
  Range lines;
  /// For each of those lines, the first cell and the weights of `width` cells from there on. Cells
  /// outside the grid have the weight 0.
  std::vector<int> first_cells;
  std::vector<float> weights;
  int width = 0;
};

/// In these, `lines` holds the coefficients of the blobs, transposed if the ray is flat.
struct BlobKernels {
  void (*weigh)(const BlobSeries& series, const Track& track, BlobRay& ray);
  double (*squared_norm)(const BlobRay& ray);
  double (*dot)(const BlobRay& ray, const PaddedImage& lines);
  /// Adds factor × the ray. It rewrites up to two vectors beside the ray with what they held.
  void (*add)(const BlobRay& ray, double factor, PaddedImage& lines);
};

BlobKernels blob_kernels(InstructionSet set = chosen_set());

}  // namespace suptomo
