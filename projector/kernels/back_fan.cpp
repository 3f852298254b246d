// The back-projection of a fan, by pixel. Each row has its own magnification, so each pixel has to
// find its ray by a division.

#include "core/kernels/dispatch.hpp"
#include "projector/kernels/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "projector/kernels/back_fan.cpp"
#include <hwy/foreach_target.h>

#include "projector/kernels/back_tiles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

/// Adding this leaves a float's whole part in its low bits.
constexpr double rounder = 1.5 * (1 << 23);

struct FanRegion : Region {
  std::optional<FootprintTrend> trend{};
};

/// Computes 1 / value to 11 bits or more. The estimates of other processors are rougher.
HWY_INLINE Floats rough_reciprocal(Floats value) {
#if HWY_ARCH_X86
  return hn::ApproximateReciprocal(value);
#else
  return splat(1) / value;
#endif
}

/// A fan is worked in regions of at most this size.
constexpr int region_rows = 32;
constexpr int region_columns = 256;

/// The middle of each tile of a region. Measured from ray `first`, the numbers are small enough for
/// single precision.
struct FanTiles {
  static constexpr int across = region_columns / lanes;
  static constexpr int count = across * region_rows / batch_lines;
  std::array<int, count> first;
  std::array<float, count> lateral, lateral_per_column, lateral_per_row, depth;
};

HWY_INLINE void locate_tiles(const ViewPlan& plan, const FanRegion& region, FanTiles& tiles) {
  const Affine lateral = plan.lateral;
  const Affine depth = plan.depth;
  const double lead = (region.tile_span() + region.rays_per_pixel() - 1) / 2 - 0.45;
  const double top = static_cast<double>(region.rows.begin) + (batch_lines - 1) / 2.0;
  const double left = static_cast<double>(region.columns.begin) + (lanes - 1) / 2.0;
  // A tile beyond the region is not used. It repeats the last, since it might lie at the source.
  const auto last_down = static_cast<int>((region.rows.size() - 1) / batch_lines * batch_lines);
  const auto last_right = static_cast<int>((region.columns.size() - 1) / lanes * lanes);
#pragma omp simd
  for (int tile = 0; tile < FanTiles::count; ++tile) {
    const int down = tile / FanTiles::across * batch_lines;
    const int right = tile % FanTiles::across * static_cast<int>(lanes);
    const double y = top + (down < last_down ? down : last_down);
    const double x = left + (right < last_right ? right : last_right);
    const double first = std::floor(lateral.at(y, x) / depth.at(y, x) - lead);
    tiles.first[tile] = static_cast<int>(first);
    tiles.lateral[tile] = static_cast<float>(lateral.at(y, x) - first * depth.at(y, x));
    tiles.lateral_per_column[tile] =
        static_cast<float>(lateral.per_column - first * depth.per_column);
    tiles.lateral_per_row[tile] = static_cast<float>(lateral.per_row - first * depth.per_row);
    tiles.depth[tile] = static_cast<float>(depth.at(y, x));
  }
}

/// Gives the foot and the plateau of a tile's rays.
template <int Vectors, bool Linear>
class Footprints {
 public:
  HWY_INLINE Footprints(const ViewPlan& plan, const FanRegion& region)
      : feet_(plan.feet.data() + ray_margin),
        plateaus_(plan.plateaus.data() + ray_margin),
        rays_(plan.rays),
        foot_per_ray_(splat(Linear ? region.trend->foot : 0)),
        plateau_per_ray_(splat(Linear ? region.trend->plateau : 0)) {}

  /// The ray is first + index, and `number` is that index as a float. Where the footprint is linear
  /// in the ray's number, no permute is needed.
  HWY_INLINE std::pair<Floats, Floats> operator()(Index first, Ints index, Floats number) const {
    if constexpr (Linear) {
      return {hn::MulAdd(number, foot_per_ray_, hn::Set(floats, feet_[first])),
              hn::MulAdd(number, plateau_per_ray_, hn::Set(floats, plateaus_[first]))};
    } else {
      return {RayWindow<Vectors>(feet_, first, rays_)[index],
              RayWindow<Vectors>(plateaus_, first, rays_)[index]};
    }
  }

 private:
  const float* feet_;
  const float* plateaus_;
  int rays_;
  Floats foot_per_ray_;
  Floats plateau_per_ray_;
};

template <int Vectors, int Rays, bool Linear>
void back_fan(const ViewPlan& plan, const float* values, const FanRegion& region,
              PaddedImage& image) {
  const int rays = Rays == general ? region.rays_per_pixel() : Rays;
  const int count = plan.rays;
  const Footprints<Vectors, Linear> footprints(plan, region);
  const Floats lane = hn::Iota(floats, 0) - splat((lanes - 1) / 2.0);
  const Floats top_depth = hn::MulAdd(lane, splat(plan.depth.per_column),
                                      splat(-plan.depth.per_row * (batch_lines - 1) / 2));
  const Floats depth_per_row = splat(plan.depth.per_row);
  const Index stride = image.stride();
  const Range columns = region.columns;
  FanTiles tiles;
  locate_tiles(plan, region, tiles);
  for (int& first : tiles.first) {
    first = RayWindow<Vectors>::start(first, count);
  }

  for (Index y = region.rows.begin; y < region.rows.end; y += batch_lines) {
    float* pixels = image.row(y);
    Index at = (y - region.rows.begin) / batch_lines * FanTiles::across;
    for (Index x = columns.begin; x < columns.end; x += lanes, ++at) {
      const Floats row_lateral = splat(tiles.lateral_per_row[at]);
      const Floats tile_lateral =
          hn::MulAdd(lane, splat(tiles.lateral_per_column[at]), splat(tiles.lateral[at]));
      Floats deep = top_depth + splat(tiles.depth[at]);
      std::array<Floats, batch_lines> depth{};
      std::array<Floats, batch_lines> away{};
      std::array<Floats, batch_lines> number{};
      std::array<Ints, batch_lines> index{};
      HWY_UNROLL(4)
      for (int row = 0; row < batch_lines; ++row) {
        const Floats across =
            hn::MulAdd(splat(row - (batch_lines - 1) / 2.0), row_lateral, tile_lateral);
        // The quotient only chooses the rays, so within a window it need not be exact.
        const Floats inverse = Vectors == general ? splat(1) / deep : rough_reciprocal(deep);
        const Floats shifted =
            Rays == 1 ? hn::MulAdd(across, inverse, splat(rounder))
                      : hn::MulSub(across, inverse, splat((rays - 1) / 2.0)) + splat(rounder);
        index[row] = hn::BitCast(ints, shifted);  // A permute reads only the low bits.
        if constexpr (Vectors == general) {
          index[row] -= hn::BitCast(ints, splat(rounder));
        }
        number[row] = shifted - splat(rounder);
        away[row] = hn::NegMulAdd(number[row], deep, across);
        depth[row] = deep;
        deep += depth_per_row;
      }
      update_tile<batch_lines>(
          pixels + x, stride, rays, [&](int ray, std::array<Floats, batch_lines>& tile) HWY_ATTR {
            const Index first = tiles.first[at] + ray;
            const RayWindow<Vectors> value(values, first, count);
            HWY_UNROLL(4)
            for (int row = 0; row < batch_lines; ++row) {
              const auto [foot, plateau] = footprints(first, index[row], number[row]);
              const Floats weight = lesser(foot - abs_at_most(away[row], foot), plateau);
              tile[row] = hn::MulAdd(weight, value[index[row]], tile[row]);
              away[row] -= depth[row];
            }
          });
    }
  }
}

/// The ray number is a ratio of affine functions, so the corners bound its rates of change.
FanRegion fan_region(const ViewPlan& plan, Range rows, Range columns) {
  FanRegion region{{rows, columns, 0, 0, 0}};
  double nearest = INFINITY;
  double first_ray = INFINITY;
  double last_ray = -first_ray;
  for (const Index row : {rows.begin, rows.end}) {
    for (const Index column : {columns.begin, round_up(columns.end, lanes)}) {
      const double y = static_cast<double>(row) - 0.5;
      const double x = static_cast<double>(column) - 0.5;
      const double depth = plan.depth.at(y, x);
      const double ray = plan.lateral.at(y, x) / depth;
      nearest = std::min(nearest, depth);
      first_ray = std::min(first_ray, ray);
      last_ray = std::max(last_ray, ray);
      region.rays_per_column = std::max(
          region.rays_per_column, std::abs(plan.lateral.per_column - ray * plan.depth.per_column));
      region.rays_per_row =
          std::max(region.rays_per_row, std::abs(plan.lateral.per_row - ray * plan.depth.per_row));
    }
  }
  region.rays_per_column /= nearest;
  region.rays_per_row /= nearest;
  // An approximate reciprocal misplaces a pixel by up to 2⁻¹¹ of a window, to either side.
  region.footprint = (region.rays_per_column + region.rays_per_row) * 1.001 + lanes / 512.0;
  const double reach = region.tile_span() + region.rays_per_pixel() + 1;
  region.trend = footprint_trend(plan, first_ray - reach, last_ray + reach);
  return region;
}

void back_fan_band(const ViewPlan& plan, const float* values, KernelScratch& /*scratch*/,
                   PaddedImage& image) {
  const Range band = image.rows();
  const int size = image.columns();
  for (Index top = band.begin; top < band.end; top += region_rows) {
    for (Index left = 0; left < size; left += region_columns) {
      const FanRegion region = fan_region(plan, {top, std::min(top + region_rows, band.end)},
                                          {left, std::min<Index>(left + region_columns, size)});
      run_fitting(region, [&](auto vectors, auto rays) HWY_ATTR {
        if (region.trend && vectors != general) {
          back_fan<vectors(), rays(), true>(plan, values, region, image);
        } else {
          back_fan<vectors(), rays(), false>(plan, values, region, image);
        }
      });
    }
  }
  clear_margins(image);
}

BackKernel make_fan_back_kernel() { return back_fan_band; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

BackKernel fan_back_kernel(InstructionSet set) {
  return SUPTOMO_DISPATCH(make_fan_back_kernel, set);
}

}  // namespace suptomo
#endif
