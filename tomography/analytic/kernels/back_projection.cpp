#include "tomography/analytic/kernels/back_projection.hpp"

#include <algorithm>
#include <cmath>

#include "core/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tomography/analytic/kernels/back_projection.cpp"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

static_assert(filtered_padding > 2 * lanes + 1);

/// Interpolates in two vectors end to end, between the value at an index and the next.
HWY_INLINE Floats interpolate_in(Floats low, Floats high, Ints index, Floats fraction) {
  const Floats before = pick(low, high, index);
  const Floats after = pick(low, high, index + hn::Set(ints, 1));
  return hn::MulAdd(fraction, after - before, before);
}

HWY_INLINE Floats interpolate_in(Floats low, Floats high, Floats place) {
  const Ints index = whole_part(place);
  return interpolate_in(low, high, index, place - hn::ConvertTo(floats, index));
}

/// Interpolates at any places in a padded line.
HWY_INLINE Floats interpolate_far(const float* line, int length, Floats place) {
  const Floats inside =
      hn::Min(hn::Max(zero_if_nan(place) + splat(1), splat(0)), splat(length + 1));
  const Ints index = whole_part(inside);
  const Floats before = hn::GatherIndex(floats, line - 1, index);
  const Floats after = hn::GatherIndex(floats, line, index);
  return hn::MulAdd(inside - hn::ConvertTo(floats, index), after - before, before);
}

/// Says whether the rays of a vector's pixels, in all rows of the tile, always lie within two
/// vectors.
inline bool sees_few_rays(const FilteredViews& views, double x, double y, double pixel) {
  const double half_diagonal = pixel * std::hypot(lanes - 1, pixel_tile_rows - 1) / 2;
  const double sine = (std::hypot(x, y) + half_diagonal) * views.per_depth;
  return sine < 1 && half_diagonal * views.rays_per_length <
                         (lanes - 1.01) * (1 - sine) * std::sqrt(1 - sine * sine);
}

/// (x, y) is the middle of a strip of the tile that is one vector wide.
template <bool IsFan, bool SeesFew>
void add_to_strip(const FilteredViews& views, double x, double y, double pixel, float* sums,
                  Index row_stride) {
  const Floats rightward = hn::Iota(floats, 0) - splat((lanes - 1) / 2.0);
  std::array<Floats, pixel_tile_rows> rows{};
  for (int row = 0; row < pixel_tile_rows; ++row) {
    rows[row] = load(sums + row * row_stride);
  }
  const double rays_per_pixel = views.rays_per_length * pixel;
  const double depth_per_pixel = views.per_depth * pixel;
  const float* line = views.values;
  for (const auto [cos, sin] : views.directions) {
    // Places are counted from near the middle's ray, so that single precision is enough for them.
    const double depth = IsFan ? 1 + (y * cos - x * sin) * views.per_depth : 1;
    const double across = (x * cos + y * sin) * views.rays_per_length / depth;
    const double middle = views.axis + across;
    constexpr int shift = 2 * lanes;  // It lets a cast round down.
    const int whole =
        static_cast<int>(std::clamp(middle + shift, 0.0, views.rays + 2.0 * shift)) - shift;
    const int first = SeesFew ? std::clamp(whole - (lanes - 1), -2 * lanes, views.rays) : 0;
    const Floats start =
        splat(SeesFew ? std::clamp(middle - whole, 0.0, 1.0) + (lanes - 1) : middle);
    const Floats low = load(line + first);
    const Floats high = load(line + first + lanes);
    const Floats sideways =
        rightward * splat(rays_per_pixel * cos + across * depth_per_pixel * sin);
    const Floats sideways_per_row = splat(rays_per_pixel * sin - across * depth_per_pixel * cos);
    const Floats depths = hn::NegMulAdd(rightward, splat(depth_per_pixel * sin), splat(depth));
    const Floats depth_per_row = splat(depth_per_pixel * cos);
    for (int row = 0; row < pixel_tile_rows; ++row) {
      const Floats upward = splat((pixel_tile_rows - 1) / 2.0 - row);
      const Floats offset = hn::MulAdd(upward, sideways_per_row, sideways);
      const Floats nearness =
          IsFan ? reciprocal(hn::MulAdd(upward, depth_per_row, depths)) : splat(1);
      const Floats place = IsFan ? hn::MulAdd(offset, nearness, start) : offset + start;
      const Floats value =
          SeesFew ? interpolate_in(low, high, place) : interpolate_far(line, views.rays, place);
      rows[row] = IsFan ? hn::MulAdd(nearness * nearness, value, rows[row]) : rows[row] + value;
    }
    line += views.line_stride;
  }
  for (int row = 0; row < pixel_tile_rows; ++row) {
    store(rows[row], sums + row * row_stride);
  }
}

void add_to_pixels(const FilteredViews& views, TileStart tile, float* sums, Index row_stride) {
  const double y = tile.y - tile.pixel * (pixel_tile_rows - 1) / 2;
  for (int column = 0; column < pixel_tile_columns; column += lanes) {
    const double x = tile.x + tile.pixel * (column + (lanes - 1) / 2.0);
    const auto add = !sees_few_rays(views, x, y, tile.pixel) ? add_to_strip<true, false>
                     : views.per_depth > 0                   ? add_to_strip<true, true>
                                                             : add_to_strip<false, true>;
    add(views, x, y, tile.pixel, sums + column, row_stride);
  }
}

/// Where each column of a tile is seen in one view.
struct ColumnShadows {
  static constexpr int count = voxel_tile_side * voxel_tile_side;
  std::array<double, count> ray;
  std::array<double, count> weight;
  /// The row of the first slice, and the rows from one slice to the next.
  std::array<double, count> first_row;
  std::array<double, count> step;
};

/// Two neighboring rays of a view, and their weights in a column of voxels.
struct RayPair {
  const float* left;
  const float* right;
  Floats left_weight;
  Floats right_weight;
};

/// Takes steps of less than two rows. Unless `IsInside`, the column's shadow may leave the lines.
template <bool IsInside>
HWY_INLINE void add_near_rows(const RayPair& rays, double first_row, double step, std::int64_t rows,
                              int slices, float* sums) {
  // The row of a vector's first lane has 32 bits after the point. Within a vector, a row has as
  // many as a float between 1 and 2.
  constexpr int fraction_bits = 23;
  auto row = static_cast<std::int64_t>(first_row * 0x1p32);
  const auto advance = static_cast<std::int64_t>(lanes * step * 0x1p32);
  const Ints lane_rows = whole_part(hn::Iota(floats, 0) * splat(step * (1 << fraction_bits)));
  const Floats fraction_mask = hn::BitCast(floats, hn::Set(ints, (1 << fraction_bits) - 1));
  const auto blend = [&](std::int64_t at) HWY_ATTR {
    return hn::MulAdd(rays.left_weight, load(rays.left + at),
                      rays.right_weight * load(rays.right + at));
  };
  for (const float* end = sums + slices; sums < end; sums += lanes, row += advance) {
    const std::int64_t first =
        IsInside ? row >> 32 : std::clamp(row >> 32, -std::int64_t{2} * lanes, rows);
    const Ints place =
        lane_rows + hn::Set(ints, static_cast<std::int32_t>(static_cast<std::uint32_t>(row) >>
                                                            (32 - fraction_bits)));
    const Floats fraction =
        hn::OrAnd(splat(1), hn::BitCast(floats, place), fraction_mask) - splat(1);
    store(load(sums) + interpolate_in(blend(first), blend(first + lanes),
                                      hn::ShiftRight<fraction_bits>(place), fraction),
          sums);
  }
}

HWY_INLINE void add_to_column(const FilteredViews& views, const float* view,
                              const ColumnShadows& shadows, int column, int slices, float* sums) {
  const double ray = shadows.ray[column];
  if (!(ray >= 0 && ray < views.rays - 1)) {
    return;
  }
  const auto left_ray = static_cast<int>(ray);
  const float* left = view + left_ray * views.line_stride;
  const Floats right_weight = splat(shadows.weight[column] * (ray - left_ray));
  const RayPair rays{left, left + views.line_stride, splat(shadows.weight[column]) - right_weight,
                     right_weight};
  const double first_row = shadows.first_row[column];
  const double step = shadows.step[column];
  if (step < 1.99) {
    return first_row > -2 * lanes && first_row + (slices - 1) * step < views.rows
               ? add_near_rows<true>(rays, first_row, step, views.rows, slices, sums)
               : add_near_rows<false>(rays, first_row, step, views.rows, slices, sums);
  }
  for (int slice = 0; slice < slices; slice += lanes) {
    const Floats place =
        hn::MulAdd(hn::Iota(floats, 0), splat(step), splat(first_row + slice * step));
    const Floats sum = hn::MulAdd(rays.left_weight, interpolate_far(rays.left, views.rows, place),
                                  load(sums + slice));
    store(hn::MulAdd(rays.right_weight, interpolate_far(rays.right, views.rows, place), sum),
          sums + slice);
  }
}

void add_to_voxels(const FilteredViews& given, TileStart tile, int slices, float* sums) {
  const FilteredViews views = given;  // No store to the sums can change this copy.
  std::array<double, ColumnShadows::count> x{};
  std::array<double, ColumnShadows::count> y{};
  for (int row = 0, column = 0; row < voxel_tile_side; ++row) {
    for (int right = 0; right < voxel_tile_side; ++right, ++column) {
      x[column] = tile.x + right * tile.pixel;
      y[column] = tile.y - row * tile.pixel;
    }
  }
  ColumnShadows shadows{};
  const float* view = views.values;
  for (const ViewDirection along : views.directions) {
    for (int column = 0; column < ColumnShadows::count; ++column) {
      const double nearness =
          1 / (1 + (y[column] * along.cos - x[column] * along.sin) * views.per_depth);
      const double across = x[column] * along.cos + y[column] * along.sin;
      shadows.ray[column] = views.axis + across * views.rays_per_length * nearness;
      shadows.weight[column] = nearness * nearness;
      shadows.first_row[column] = views.source_row - tile.z * views.rows_per_length * nearness;
      shadows.step[column] = std::abs(tile.pixel * views.rows_per_length * nearness);
    }
    for (int column = 0; column < ColumnShadows::count; ++column) {
      add_to_column(views, view, shadows, column, slices, sums + Index{column} * voxel_tile_slices);
    }
    view += views.rays * views.line_stride;
  }
}

BackProjectionKernels make_back_projection_kernels() { return {add_to_pixels, add_to_voxels}; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

BackProjectionKernels back_projection_kernels(InstructionSet set) {
  return SUPTOMO_DISPATCH(make_back_projection_kernels, set);
}

}  // namespace suptomo
#endif
