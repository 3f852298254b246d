// Both projections for parallel rays, by pixel. Shift each row so that the rays run down the
// columns: then a lane keeps its ray from row to row, and only its distance from the ray changes,
// by the fraction of a pixel that the shift left over. So the inner loops move no data between
// lanes.

#include "core/kernels/dispatch.hpp"
#include "projector/kernels/kernels.hpp"
#include "projector/kernels/sheared_rows.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "projector/kernels/sheared.cpp"
#include <hwy/foreach_target.h>

#include "projector/kernels/positions-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

/// This many vectors go down the rows side by side.
constexpr int abreast = 4;
constexpr int block_columns = abreast * lanes;
static_assert(block_columns <= PaddedImage::margin);
using Block = std::array<Floats, abreast>;

/// One of the rays of each sheared column of a block.
struct BlockRays {
  Block distance;  ///< From the column to its ray, in ray spacings.
  std::array<Index, abreast> first;
  std::array<Ints, abreast> index;  ///< The ray's number, counted from `first`.
};

class Weigher {
 public:
  HWY_INLINE explicit Weigher(const ViewPlan& plan)
      : per_leftover_(splat(plan.lateral.per_column / (fixed_one * plan.shear.phases))),
        top_(splat(plan.footprint.top)),
        foot_(splat(plan.footprint.foot)) {}

  HWY_INLINE Floats operator()(Floats distance, Floats leftover) const {
    const Floats away = hn::MulAdd(leftover, per_leftover_, distance);
    return greater(foot_ - abs_at_least(away, top_), splat(0));
  }

 private:
  Floats per_leftover_;
  Floats top_;
  Floats foot_;
};

/// Calls visit(first column, rows that reach the block, rays) for all blocks and their rays.
template <class Visit>
HWY_INLINE void for_blocks(const ViewPlan& plan, const PaddedImage& band, const Visit& visit) {
  const ShearedRows sheared(plan, band);
  const auto [phases, rays] = plan.shear;
  const double per_column = plan.lateral.per_column;
  const double lowest = std::min(0.0, (lanes - 1) * per_column);
  std::array<std::int32_t, lanes> offsets{};
  for (int lane = 0; lane < lanes; ++lane) {
    offsets[lane] =
        static_cast<std::int32_t>(std::floor((lane * per_column - lowest) * lane_one + 0.5));
  }
  const Ints offset = hn::LoadU(ints, offsets.data());
  const Fixed step = to_fixed(lanes * per_column);

  for (int phase = 0; phase < phases; ++phase) {
    const std::span<const ShearedRow> rows = sheared.of_phase(phase);
    if (rows.empty()) {
      continue;
    }
    // The whole part of a column's position is the first of the rays nearest to it.
    Fixed start = to_fixed(sheared.position(rows.front().shift, phase) + lowest + 1 - rays / 2.0);
    auto begin = rows.begin();
    auto end = begin;
    const Index size = band.columns();
    for (Index left = rows.front().shift; left < rows.back().shift + size; left += block_columns) {
      while (left - begin->shift >= size) {
        ++begin;
      }
      while (end != rows.end() && left - end->shift > -block_columns) {
        ++end;
      }
      BlockRays block;
      HWY_UNROLL(4)
      for (int part = 0; part < abreast; ++part) {
        const Ints position = offset + fraction_in_lanes(start);
        block.first[part] = start >> 32;
        block.index[part] = hn::ShiftRight<lane_places>(position);
        block.distance[part] = one_plus_fraction(position) - splat(2 - rays / 2.0);
        start += step;
      }
      for (int ray = 0; ray < rays; ++ray) {
        visit(left, std::span(begin, end), block);
        HWY_UNROLL(4)
        for (int part = 0; part < abreast; ++part) {
          ++block.first[part];
          block.distance[part] -= splat(1);
        }
      }
    }
  }
}

/// Lane k of the result is the sum of the lanes whose index is k. Indices never fall from lane to
/// lane, and no more than `longest` lanes share one.
HWY_INLINE Floats sum_by_index(Floats values, Ints index, int longest) {
  const Ints lane = hn::Iota(ints, 0);
  const auto index_at = [&](Ints other) HWY_ATTR {
    return hn::BitCast(ints, pick(hn::BitCast(floats, index), other));
  };
  for (int reach = 1; reach < longest; reach *= 2) {
    const Ints other = lane + hn::Set(ints, reach);
    const auto joins = hn::And(index_at(other) == index, other < hn::Set(ints, lanes));
    values += hn::IfThenElseZero(hn::RebindMask(floats, joins), pick(values, other));
  }
  // Each sum now stands in the first lane with its index, which bisection finds.
  Ints first = hn::Zero(ints);
  HWY_UNROLL(4)
  for (int leap = lanes / 2; leap > 0; leap /= 2) {
    first +=
        hn::IfThenElseZero(index_at(first + hn::Set(ints, leap - 1)) < lane, hn::Set(ints, leap));
  }
  return hn::IfThenElseZero(hn::RebindMask(floats, index_at(first) == lane), pick(values, first));
}

void project_sheared(const ViewPlan& plan, const PaddedImage& band, ForwardScratch& scratch,
                     float* integrals) {
  const Weigher weight(plan);
  const double per_column = plan.lateral.per_column;
  const int longest = static_cast<int>(std::min<double>(lanes, 1.001 / std::abs(per_column) + 1));
  // Each part has sums of its own: a load that overlaps a recent store has to wait for it.
  const Index length = plan.rays + Index{2} * ray_margin;
  std::fill_n(scratch.sums.data(), abreast * length, 0.0F);
  float* sums = scratch.sums.data() + ray_margin;
  const float* pixels = band.row(band.rows().begin);
  const auto add_up = [&](Index left, std::span<const ShearedRow> rows,
                          const BlockRays& rays) HWY_ATTR {
    const float* from = pixels + left;
    Block sum;
    HWY_UNROLL(4)
    for (Floats& each : sum) {
      each = splat(0);
    }
    for (const ShearedRow& row : rows) {
      const Floats leftover = hn::Set(floats, row.leftover);
      HWY_UNROLL(4)
      for (Index part = 0; part < abreast; ++part) {
        sum[part] = hn::MulAdd(weight(rays.distance[part], leftover),
                               load(from + row.offset + part * lanes), sum[part]);
      }
    }
    HWY_UNROLL(4)
    for (int part = 0; part < abreast; ++part) {
      const bool rising = per_column > 0;
      const Ints index = rising ? rays.index[part] : hn::Reverse(ints, rays.index[part]);
      const Floats by_ray =
          sum_by_index(rising ? sum[part] : hn::Reverse(floats, sum[part]), index, longest);
      float* to = sums + part * length + clamp_to_margins(rays.first[part], plan.rays);
      store(load(to) + by_ray, to);
    }
  };
  for_blocks(plan, band, add_up);
  for (int ray = 0; ray < plan.rays; ++ray) {
    float sum = 0;
    for (int part = 0; part < abreast; ++part) {
      sum += sums[part * length + ray];
    }
    integrals[ray] = sum * plan.parallel_scale;
  }
}

void back_sheared(const ViewPlan& plan, const float* values, PaddedImage& band) {
  const Weigher weight(plan);
  float* pixels = band.row(band.rows().begin);
  const auto spread = [&](Index left, std::span<const ShearedRow> rows,
                          const BlockRays& rays) HWY_ATTR {
    Block value;
    const Block distance = rays.distance;
    HWY_UNROLL(4)
    for (int part = 0; part < abreast; ++part) {
      value[part] =
          pick<1>(values + clamp_to_margins(rays.first[part], plan.rays), rays.index[part]);
    }
    for (const ShearedRow& row : rows) {
      const Floats leftover = hn::Set(floats, row.leftover);
      float* to = pixels + left + row.offset;
      Block sum;
      HWY_UNROLL(4)
      for (Index part = 0; part < abreast; ++part) {
        sum[part] =
            hn::MulAdd(weight(distance[part], leftover), value[part], load(to + part * lanes));
      }
      HWY_UNROLL(4)
      for (Index part = 0; part < abreast; ++part) {
        store(sum[part], to + part * lanes);
      }
    }
  };
  for_blocks(plan, band, spread);
  // Blocks spill into the margins.
  for (Index row = band.rows().begin; row < band.rows().end; ++row) {
    HWY_UNROLL(4)
    for (Index part = 0; part < abreast; ++part) {
      store(splat(0), band.row(row) - (part + 1) * lanes);
      store(splat(0), band.row(row) + band.columns() + part * lanes);
    }
  }
}

ShearedKernels make_sheared_kernels() { return {project_sheared, back_sheared}; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

HWY_EXPORT(make_sheared_kernels);

ShearedKernels sheared_kernels() { return SUPTOMO_DISPATCH(make_sheared_kernels); }

}  // namespace suptomo
#endif
