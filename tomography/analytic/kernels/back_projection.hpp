#pragma once

// The vector kernels of FBP and FDK. Each adds up, for a tile of pixels or voxels, the filtered
// views at the places where the tile's centers are seen:
//
//     nearness = 1 / (1 + (y cos θ − x sin θ) / source distance)
//     ray      = axis + (x cos θ + y sin θ) × nearness / spacing at the axis
//     row      = source row − z × nearness × rows per length
//     sum     += nearness² × view(ray, row), interpolated linearly
//
// Neighboring centers are seen on neighboring rays or rows, so two loads and a permute replace a
// gather.

#include <span>
#include <suptomo/types.hpp>

#include "core/kernels/instruction_set.hpp"

namespace suptomo {

/// A line of filtered values has at least so many zeros before and after it.
inline constexpr int filtered_padding = 48;

struct ViewDirection {
  double cos = 1;
  double sin = 0;
};

/// Some filtered views. In a slice a *line* is a view. In a cone beam it is the rows of one ray,
/// and a view is `rays` lines.
struct FilteredViews {
  const float* values = nullptr;
  Index line_stride = 0;
  int rays = 0;
  std::span<const ViewDirection> directions;
  double axis = 0;
  double rays_per_length = 1;
  /// One over the source's distance, or 0 for parallel rays.
  double per_depth = 0;

  // These describe a cone beam.
  int rows = 1;
  double source_row = 0;
  double rows_per_length = 1;
};

/// A tile, by the center of its first pixel or voxel.
struct TileStart {
  double x = 0;
  double y = 0;
  double z = 0;
  double pixel = 1;
};

/// The shape of a tile of pixels.
inline constexpr int pixel_tile_rows = 4;
inline constexpr int pixel_tile_columns = 16;
/// A tile of voxels is a square of columns, each of up to so many slices.
inline constexpr int voxel_tile_side = 4;
inline constexpr int voxel_tile_slices = 256;

struct BackProjectionKernels {
  /// Adds to a tile of pixels, whose rows are `row_stride` apart.
  void (*add_to_pixels)(const FilteredViews& views, TileStart tile, float* sums, Index row_stride);
  /// Adds to so many slices of a tile of voxels, and perhaps to the rest of it. `sums` has
  /// voxel_tile_slices values for each column.
  void (*add_to_voxels)(const FilteredViews& views, TileStart tile, int slices, float* sums);
};

BackProjectionKernels back_projection_kernels(InstructionSet set = chosen_set());

}  // namespace suptomo
