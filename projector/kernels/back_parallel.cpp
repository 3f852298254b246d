// The back-projection of parallel rays, by pixel. All tiles share one pattern of positions.

#include "core/kernels/dispatch.hpp"
#include "projector/kernels/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "projector/kernels/back_parallel.cpp"
#include <hwy/foreach_target.h>

#include "projector/kernels/back_tiles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

/// With 32 registers, a tile twice as tall shares its window of rays among more pixels.
constexpr int tall_tile = lanes == max_lanes ? 2 * batch_lines : batch_lines;

template <int Rows, int Vectors, int Rays>
void back_parallel(const ViewPlan& plan, const float* values, const Region& region,
                   PaddedImage& image) {
  const int rays = Rays == general ? region.rays_per_pixel() : Rays;
  const int count = plan.rays;
  const Affine lateral = plan.lateral;
  const double lowest =
      std::min(0.0, (lanes - 1) * lateral.per_column) + std::min(0.0, (Rows - 1) * lateral.per_row);
  // Whole and fractional parts are kept apart where a tile spans more rays than a lane can count.
  std::array<Ints, Rows> offset{};
  std::array<Ints, Rows> whole_offset{};
  for (int row = 0; row < Rows; ++row) {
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

  for (Index y = region.rows.begin; y < region.rows.end; y += Rows) {
    // The whole part of a pixel's position is the first of the rays nearest to it.
    Fixed start = to_fixed(lateral.at(static_cast<double>(y), static_cast<double>(columns.begin)) +
                           lowest + 1 - rays / 2.0);
    float* pixels = image.row(y);
    for (Index x = columns.begin; x < columns.end; x += lanes) {
      const Ints shift = fraction_in_lanes(start);
      const Index first = RayWindow<Vectors>::start(start >> 32, count);
      update_tile<Rows>(
          pixels + x, stride, rays, [&](int ray, std::array<Floats, Rows>& tile) HWY_ATTR {
            const RayWindow<Vectors> window(values, first + ray, count);
            HWY_UNROLL(8)
            for (int row = 0; row < Rows; ++row) {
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

template <int Rows>
void back_parallel_rows(const ViewPlan& plan, const float* values, Range rows, PaddedImage& image) {
  const Region region{.rows = rows,
                      .columns = {0, image.columns()},
                      .rays_per_column = std::abs(plan.lateral.per_column),
                      .rays_per_row = std::abs(plan.lateral.per_row),
                      .footprint = 2.0 * plan.footprint.foot,
                      .tile_rows = Rows};
  run_fitting(region, [&](auto vectors, auto rays) HWY_ATTR {
    back_parallel<Rows, vectors(), rays()>(plan, values, region, image);
  });
}

void back_parallel_band(const ViewPlan& plan, const float* values, KernelScratch& /*scratch*/,
                        PaddedImage& image) {
  const Range band = image.rows();
  const Index rest = band.end - band.size() % tall_tile;
  back_parallel_rows<tall_tile>(plan, values, {band.begin, rest}, image);
  if (rest < band.end) {
    back_parallel_rows<batch_lines>(plan, values, {rest, band.end}, image);
  }
  clear_margins(image);
}

BackKernel make_parallel_back_kernel() { return back_parallel_band; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

BackKernel parallel_back_kernel(InstructionSet set) {
  return SUPTOMO_DISPATCH(make_parallel_back_kernel, set);
}

}  // namespace suptomo
#endif
