// Back-projection, by pixel. A pixel's weight is a trapezoid in its distance from the ray. A tile
// of four rows by one vector sees only a few neighboring rays, which a permute picks from a window.

#include "core/kernels/dispatch.hpp"
#include "projector/kernels/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "projector/kernels/back.cpp"
#include <hwy/foreach_target.h>

#include "projector/kernels/positions-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

/// As a template argument, this selects the slower code that works in every case: where no window
/// is wide enough, or where the number of rays is not known at compile time.
constexpr int general = 0;

/// A rectangle of pixels, with bounds on how fast the ray number changes within it.
struct Region {
  Range rows;
  Range columns;
  double rays_per_column;
  double rays_per_row;
  double footprint;  ///< The width of a pixel's shadow, in rays.
  std::optional<FootprintTrend> trend{};

  [[nodiscard]] int rays_per_pixel() const { return static_cast<int>(footprint + 1e-3) + 1; }
  [[nodiscard]] double tile_span() const {
    return (lanes - 1) * rays_per_column + (batch_lines - 1) * rays_per_row;
  }
};

/// Adding this leaves a float's whole part in its low bits.
constexpr double rounder = 1.5 * (1 << 23);

/// The values of consecutive rays from `first` on, out of an array with margins.
template <int Vectors>
class RayWindow {
 public:
  HWY_INLINE RayWindow(const float* values, Index first, int rays) {
    const float* from = values + clamp_to_margins(first, rays);
    low_ = load(from);
    high_ = Vectors == 2 ? load(from + lanes) : low_;
  }
  HWY_INLINE Floats operator[](Ints index) const {
    return Vectors == 2 ? pick(low_, high_, index) : pick(low_, index);
  }

 private:
  Floats low_;
  Floats high_;
};

template <>
class RayWindow<general> {
 public:
  HWY_INLINE RayWindow(const float* values, Index first, int rays)
      : values_(values), first_(static_cast<int>(first)), rays_(rays) {}
  HWY_INLINE Floats operator[](Ints index) const {
    const Ints ray = index + hn::Set(ints, first_);
    return hn::GatherIndex(floats, values_,
                           hn::Clamp(ray, hn::Set(ints, -1), hn::Set(ints, rays_)));
  }

 private:
  const float* values_;
  int first_;
  int rays_;
};

/// Adds weight(row, ray) × value to the tile at `pixels`, for `rays` rays, through add(ray, tile).
template <class Add>
HWY_INLINE void update_tile(float* pixels, Index stride, int rays, const Add& add) {
  std::array<Floats, batch_lines> tile;
  HWY_UNROLL(4)
  for (int row = 0; row < batch_lines; ++row) {
    tile[row] = load(pixels + row * stride);
  }
  for (int ray = 0; ray < rays; ++ray) {
    add(ray, tile);
  }
  HWY_UNROLL(4)
  for (int row = 0; row < batch_lines; ++row) {
    store(tile[row], pixels + row * stride);
  }
}

template <int Vectors, int Rays>
void back_parallel(const ViewPlan& plan, const float* values, const Region& region,
                   PaddedImage& image) {
  const int rays = Rays == general ? region.rays_per_pixel() : Rays;
  const int count = plan.rays;
  const Affine lateral = plan.lateral;
  const double lowest = std::min(0.0, (lanes - 1) * lateral.per_column) +
                        std::min(0.0, (batch_lines - 1) * lateral.per_row);
  // Whole and fractional parts are kept apart where a tile spans more rays than a lane can count.
  std::array<Ints, batch_lines> offset;
  std::array<Ints, batch_lines> whole_offset;
  for (int row = 0; row < batch_lines; ++row) {
    std::array<std::int32_t, lanes> wholes{};
    std::array<std::int32_t, lanes> rests{};
    for (int lane = 0; lane < lanes; ++lane) {
      const double exact = lane * lateral.per_column + row * lateral.per_row - lowest;
      wholes[lane] = Vectors == general ? static_cast<std::int32_t>(exact) : 0;
      rests[lane] = static_cast<std::int32_t>(std::floor((exact - wholes[lane]) * lane_one + 0.5));
    }
    offset[row] = hn::LoadU(ints, rests.data());
    whole_offset[row] = hn::LoadU(ints, wholes.data());
  }
  const Floats top = splat(plan.footprint.top);
  const Floats foot = splat(plan.footprint.foot);
  const Floats top_from_middle = splat((0.5 - plan.footprint.top) * fixed_one);
  const Floats foot_from_middle = splat(plan.footprint.foot - 0.5);
  const Fixed step = to_fixed(lanes * lateral.per_column);
  const Index stride = image.stride();
  const Range columns = region.columns;

  for (Index y = region.rows.begin; y < region.rows.end; y += batch_lines) {
    // The whole part of a pixel's position is the first of the rays nearest to it.
    Fixed start = to_fixed(lateral.at(static_cast<double>(y), static_cast<double>(columns.begin)) +
                           lowest + 1 - rays / 2.0);
    float* pixels = image.row(y);
    for (Index x = columns.begin; x < columns.end; x += lanes) {
      const Ints shift = fraction_in_lanes(start);
      const Index first = start >> 32;
      update_tile(
          pixels + x, stride, rays, [&](int ray, std::array<Floats, batch_lines>& tile) HWY_ATTR {
            const RayWindow<Vectors> window(values, first + ray, count);
            HWY_UNROLL(4)
            for (int row = 0; row < batch_lines; ++row) {
              const Ints position = shift + offset[row];
              if constexpr (Rays == 1) {
                // Measured from the middle between two rays, the weight takes one operation less.
                const Ints rotated = whole_part_last(position);
                const Floats from_middle =
                    abs_at_most(hn::ConvertTo(floats, rotated), top_from_middle);
                const Floats weight =
                    hn::MulAdd(from_middle, splat(1 / fixed_one), foot_from_middle);
                tile[row] = hn::MulAdd(greater(weight, splat(0)), window[rotated], tile[row]);
                continue;
              }
              const Ints index = hn::ShiftRight<lane_places>(position);
              const Floats value = window[Vectors == general ? index + whole_offset[row] : index];
              const Floats away = one_plus_fraction(position) - splat(2 + ray - rays / 2.0);
              const Floats weight = greater(foot - abs_at_least(away, top), splat(0));
              tile[row] = hn::MulAdd(weight, value, tile[row]);
            }
          });
      start += step;
    }
  }
}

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
constexpr int region_columns = 128;

/// The middle of each tile of a region. Measured from ray `first`, the numbers are small enough for
/// single precision.
struct FanTiles {
  static constexpr int across = region_columns / lanes;
  static constexpr int count = across * region_rows / batch_lines;
  std::array<int, count> first;
  std::array<float, count> lateral, lateral_per_column, lateral_per_row, depth;
};

HWY_INLINE void locate_tiles(const ViewPlan& plan, const Region& region, FanTiles& tiles) {
  const Affine lateral = plan.lateral;
  const Affine depth = plan.depth;
  const double lead = (region.tile_span() + region.rays_per_pixel() - 1) / 2 - 0.45;
  const double top = static_cast<double>(region.rows.begin) + (batch_lines - 1) / 2.0;
  const double left = static_cast<double>(region.columns.begin) + (lanes - 1) / 2.0;
#pragma omp simd
  for (int tile = 0; tile < FanTiles::count; ++tile) {
    const int down = tile / FanTiles::across * batch_lines;
    const double y = top + down;
    const double x = left + tile % FanTiles::across * lanes;
    const double first = std::floor(lateral.at(y, x) / depth.at(y, x) - lead);
    tiles.first[tile] = static_cast<int>(first);
    tiles.lateral[tile] = static_cast<float>(lateral.at(y, x) - first * depth.at(y, x));
    tiles.lateral_per_column[tile] =
        static_cast<float>(lateral.per_column - first * depth.per_column);
    tiles.lateral_per_row[tile] = static_cast<float>(lateral.per_row - first * depth.per_row);
    tiles.depth[tile] = static_cast<float>(depth.at(y, x));
  }
}

/// Gives the footprints of a tile's rays from the plan's tables.
template <int Vectors>
class TabulatedFootprints {
 public:
  HWY_INLINE TabulatedFootprints(const ViewPlan& plan, const Region& /*region*/)
      : feet_(plan.feet.data() + ray_margin),
        plateaus_(plan.plateaus.data() + ray_margin),
        rays_(plan.rays) {}

  /// Gives the foot and the plateau of ray first + index. `number` is that index as a float.
  HWY_INLINE std::pair<Floats, Floats> operator()(int first, Ints index, Floats /*number*/) const {
    return {RayWindow<Vectors>(feet_, first, rays_)[index],
            RayWindow<Vectors>(plateaus_, first, rays_)[index]};
  }

 private:
  const float* feet_;
  const float* plateaus_;
  int rays_;
};

/// Does the same without permutes, where the footprint is linear in the ray's number.
class LinearFootprints {
 public:
  HWY_INLINE LinearFootprints(const ViewPlan& plan, const Region& region)
      : feet_(plan.feet.data() + ray_margin),
        plateaus_(plan.plateaus.data() + ray_margin),
        rays_(plan.rays),
        foot_per_ray_(splat(region.trend->foot)),
        plateau_per_ray_(splat(region.trend->plateau)) {}

  HWY_INLINE std::pair<Floats, Floats> operator()(int first, Ints /*index*/, Floats number) const {
    const Index ray = clamp_to_margins(first, rays_);
    return {hn::MulAdd(number, foot_per_ray_, hn::Set(floats, feet_[ray])),
            hn::MulAdd(number, plateau_per_ray_, hn::Set(floats, plateaus_[ray]))};
  }

 private:
  const float* feet_;
  const float* plateaus_;
  int rays_;
  Floats foot_per_ray_;
  Floats plateau_per_ray_;
};

template <int Vectors, int Rays, class Footprints>
void back_fan(const ViewPlan& plan, const float* values, const Region& region, PaddedImage& image) {
  const int rays = Rays == general ? region.rays_per_pixel() : Rays;
  const int count = plan.rays;
  const Footprints footprints(plan, region);
  const Floats lane = hn::Iota(floats, 0) - splat((lanes - 1) / 2.0);
  const Floats top_depth = hn::MulAdd(lane, splat(plan.depth.per_column),
                                      splat(-plan.depth.per_row * (batch_lines - 1) / 2));
  const Floats depth_per_row = splat(plan.depth.per_row);
  const Index stride = image.stride();
  const Range columns = region.columns;
  FanTiles tiles;
  locate_tiles(plan, region, tiles);

  for (Index y = region.rows.begin; y < region.rows.end; y += batch_lines) {
    float* pixels = image.row(y);
    Index at = (y - region.rows.begin) / batch_lines * FanTiles::across;
    for (Index x = columns.begin; x < columns.end; x += lanes, ++at) {
      const Floats row_lateral = splat(tiles.lateral_per_row[at]);
      const Floats tile_lateral =
          hn::MulAdd(lane, splat(tiles.lateral_per_column[at]), splat(tiles.lateral[at]));
      Floats deep = top_depth + splat(tiles.depth[at]);
      std::array<Floats, batch_lines> depth;
      std::array<Floats, batch_lines> away;
      std::array<Floats, batch_lines> number;
      std::array<Ints, batch_lines> index;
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
      update_tile(
          pixels + x, stride, rays, [&](int ray, std::array<Floats, batch_lines>& tile) HWY_ATTR {
            const int first = tiles.first[at] + ray;
            const RayWindow<Vectors> value(values, first, count);
            HWY_UNROLL(4)
            for (int row = 0; row < batch_lines; ++row) {
              const auto [foot, plateau] = footprints(first, index[row], number[row]);
              const Floats weight = lesser(greater(foot - hn::Abs(away[row]), splat(0)), plateau);
              tile[row] = hn::MulAdd(weight, value[index[row]], tile[row]);
              away[row] -= depth[row];
            }
          });
    }
  }
}

template <int Vectors, int Rays>
void back_region_as(const ViewPlan& plan, const float* values, const Region& region,
                    PaddedImage& image) {
  if (!plan.is_fan()) {
    back_parallel<Vectors, Rays>(plan, values, region, image);
  } else if (region.trend && Vectors != general) {
    back_fan<Vectors, Rays, LinearFootprints>(plan, values, region, image);
  } else {
    back_fan<Vectors, Rays, TabulatedFootprints<Vectors>>(plan, values, region, image);
  }
}

void back_region(const ViewPlan& plan, const float* values, const Region& region,
                 PaddedImage& image) {
  const double window = region.tile_span() + 1.1;
  const int rays = region.rays_per_pixel();
  const auto kernel = window > 2 * lanes ? back_region_as<general, general>
                      : rays > 2         ? back_region_as<2, general>
                      : window > lanes   ? (rays == 1 ? back_region_as<2, 1> : back_region_as<2, 2>)
                                       : (rays == 1 ? back_region_as<1, 1> : back_region_as<1, 2>);
  kernel(plan, values, region, image);
}

/// The ray number is a ratio of affine functions, so the corners bound its rates of change.
Region fan_region(const ViewPlan& plan, Range rows, Range columns) {
  Region region{rows, columns, 0, 0, 0};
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

void back_band(const ViewPlan& plan, const float* values, KernelScratch& /*scratch*/,
               PaddedImage& image) {
  const Range band = image.rows();
  const int size = image.columns();
  if (plan.is_fan()) {
    for (Index top = band.begin; top < band.end; top += region_rows) {
      for (Index left = 0; left < size; left += region_columns) {
        back_region(plan, values,
                    fan_region(plan, {top, std::min(top + region_rows, band.end)},
                               {left, std::min<Index>(left + region_columns, size)}),
                    image);
      }
    }
  } else {
    back_region(plan, values,
                {band,
                 {0, size},
                 std::abs(plan.lateral.per_column),
                 std::abs(plan.lateral.per_row),
                 2.0 * plan.footprint.foot},
                image);
  }
  // Whole tiles spill into the margins.
  const Index last = size / lanes * Index{lanes};
  const auto inside = hn::FirstN(floats, size % lanes);
  for (Index row = band.begin; row < band.end; ++row) {
    store(hn::IfThenElseZero(inside, load(image.row(row) + last)), image.row(row) + last);
    if (row >= size) {
      std::fill_n(image.row(row), size, 0.0F);
    }
  }
}

BackKernel make_back_kernel() { return back_band; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

HWY_EXPORT(make_back_kernel);

BackKernel back_kernel() { return SUPTOMO_DISPATCH(make_back_kernel); }

}  // namespace suptomo
#endif
