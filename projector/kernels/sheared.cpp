// Both projections for parallel rays, by pixel. Shift each row so that the rays run down the
// columns: then a lane keeps its ray from row to row, and only its distance from the ray changes,
// by the fraction of a pixel that the shift left over. So the inner loops move no data between
// lanes.
//
// What the columns know of their rays is put into a table first. A few rows at a time then stream
// past that table, which is an order that the processor's prefetcher follows.

#include <bit>

#include "core/kernels/dispatch.hpp"
#include "projector/kernels/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "projector/kernels/sheared.cpp"
#include <hwy/foreach_target.h>

#include "projector/kernels/positions-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

/// This many rows share each load from the table, and twice as many if there are 32 registers.
constexpr std::size_t abreast = 4;
constexpr std::size_t most_abreast = lanes == max_lanes ? 2 * abreast : abreast;
/// Their shifts may differ by this much, which the margins can take up.
constexpr int widest_spread = PaddedImage::margin - max_lanes;

/// For each vector of sheared columns, the table has three vectors. The first two describe the
/// weights. The last holds the rays' values going back, and their sums going forward.
enum TablePart { height_part = 0, sign_part = lanes, ray_part = 2 * lanes };
static_assert(ray_part + lanes == sheared_table_parts * lanes);

/// Gives a pixel's weight, if the rows of a phase may lie on both ramps of the footprint.
class BothRamps {
 public:
  HWY_INLINE explicit BothRamps(const Trapezoid& footprint)
      : top_(splat(footprint.top)), foot_(splat(footprint.foot)) {}

  HWY_INLINE void describe(Floats distance, float* entry) const {
    store(distance, entry + height_part);
  }
  HWY_INLINE Floats weight(Floats distance, Floats /*sign*/, Floats leftover) const {
    return greater(foot_ - abs_at_least(distance + leftover, top_), splat(0));
  }

 private:
  Floats top_;
  Floats foot_;
};

/// Does the same in fewer operations, if each column stays on one side of its ray.
class OneRamp {
 public:
  HWY_INLINE explicit OneRamp(const Trapezoid& footprint)
      : foot_(splat(footprint.foot)), plateau_(splat(footprint.foot - footprint.top)) {}

  HWY_INLINE void describe(Floats distance, float* entry) const {
    store(foot_ - hn::Abs(distance), entry + height_part);
    store(hn::CopySignToAbs(splat(1), distance), entry + sign_part);
  }
  HWY_INLINE Floats weight(Floats height, Floats sign, Floats leftover) const {
    return lesser(greater(hn::NegMulAdd(sign, leftover, height), splat(0)), plateau_);
  }

 private:
  Floats foot_;
  Floats plateau_;
};

/// Which ray each lane of a vector of columns meets. Positions are in ray spacings times lane_one,
/// and grow by a whole number from one lane to the next, or from the last lane backward.
class LaneRays {
 public:
  HWY_INLINE explicit LaneRays(double per_column)
      : rising_(per_column > 0),
        step_(static_cast<std::int32_t>(std::lround(std::abs(per_column) * lane_one))),
        longest_(std::min(lanes, ((1 << lane_places) + step_ - 1) / step_)),
        ascending_(hn::Iota(ints, 0) * hn::Set(ints, step_)),
        offset_(rising_ ? ascending_ : hn::Reverse(ints, ascending_)) {
    const Floats rounding = hn::Iota(floats, 0) * splat(std::abs(per_column) - step_ / lane_one);
    rounding_ = rising_ ? rounding : hn::Reverse(floats, rounding);
    for (int round = 0; round < rounds; ++round) {
      const int reach = 1 << round;
      join_below_[round] = hn::IfThenElseZero(hn::FirstN(ints, lanes - reach),
                                              hn::Set(ints, (1 << lane_places) - reach * step_));
    }
  }

  /// These two take the fraction of the lowest lane's position. The first gives each lane's ray,
  /// counted from that lane's, and the second the rest of its position, plus 1.
  [[nodiscard]] HWY_INLINE Ints index(Ints fraction) const {
    return hn::ShiftRight<lane_places>(offset_ + fraction);
  }
  [[nodiscard]] HWY_INLINE Floats one_plus_rest(Ints fraction) const {
    return one_plus_fraction(offset_ + fraction) + rounding_;
  }

  /// Lane k of the result is the sum of the lanes whose index is k.
  [[nodiscard]] HWY_INLINE Floats sum_by_index(Floats values, Ints fraction) const {
    const Ints lane = hn::Iota(ints, 0);
    const Ints step = hn::Set(ints, step_);
    const Ints end = hn::Set(ints, lanes);
    const Ints rest = (ascending_ + fraction) & hn::Set(ints, (1 << lane_places) - 1);
    values = rising_ ? values : hn::Reverse(floats, values);
    HWY_UNROLL(4)
    for (int round = 0; round < rounds; ++round) {
      if (const int reach = 1 << round; reach < longest_) {
        values += hn::IfThenElseZero(hn::RebindMask(floats, rest < join_below_[round]),
                                     pick(values, hn::Iota(ints, reach)));
      }
    }
    // Each sum now stands in the first lane with its index. A rounded quotient gives that lane or
    // the one before.
    const Ints way = hn::Max(hn::ShiftLeft<lane_places>(lane) - fraction, hn::Zero(ints));
    const Ints near = round_to_ints(hn::ConvertTo(floats, way) * splat(1.0 / step_));
    const Ints first = near - hn::VecFromMask(ints, near * step < way);
    return hn::IfThenElseZero(hn::RebindMask(floats, first < end), pick(values, first));
  }

 private:
  /// In each round, a lane takes up the sum of the lane twice as far on as in the round before.
  static constexpr int rounds = std::countr_zero(unsigned{lanes});

  bool rising_;
  std::int32_t step_;
  int longest_;  ///< The most lanes that share a ray.
  Ints ascending_;
  Ints offset_;
  Floats rounding_;  ///< What the whole-numbered step gets wrong, in ray spacings.
  /// That other lane has the same ray if the rest of this one's position is below this.
  std::array<Ints, rounds> join_below_{};
};

/// The rows of one phase, and one of the rays that each of their sheared columns meets.
class Layer {
 public:
  /// `origin` is the ray number of sheared column 0, in the middle of the phase.
  HWY_INLINE Layer(const ViewPlan& plan, std::span<const ShearedRow> rows, double origin, int ray,
                   int size)
      : rows_(rows),
        size_(size),
        first_(Index{rows_.front().shift} / lanes * lanes),
        middle_(1 + ray - plan.shear.rays / 2.0),
        step_(to_fixed(lanes * plan.lateral.per_column)),
        start_(to_fixed(origin + middle_ +
                        plan.lateral.per_column *
                            static_cast<double>(step_ > 0 ? first_ : first_ + lanes - 1))) {}

  /// Gives the columns' distances from their rays, in ray spacings.
  [[nodiscard]] HWY_INLINE Floats distance(const LaneRays& rays, Ints fraction) const {
    return rays.one_plus_rest(fraction) - splat(1 + middle_);
  }

  /// Calls visit(table entry, ray, fraction) for each vector of columns, with the position of the
  /// lane that has the lowest.
  template <class Visit>
  HWY_INLINE void for_columns(float* table, const Visit& visit) const {
    const Index end = rows_.back().shift + size_;
    const Fixed step = step_;
    Fixed start = start_;
    for (Index column = first_; column < end; column += lanes, start += step) {
      visit(table + sheared_table_parts * column, start >> 32, fraction_in_lanes(start));
    }
  }

  /// Calls visit(a few rows, the columns that they cover) until each row has been in one call.
  template <class Visit>
  HWY_INLINE void for_rows(const Visit& visit) const {
    const auto visit_group = [&](auto group) HWY_ATTR {
      visit(group, Range{Index{group.front().shift} / lanes * lanes, group.back().shift + size_});
      return group.size();
    };
    for (std::span<const ShearedRow> rest = rows_; !rest.empty();) {
      const auto fit = [&](std::size_t count) {
        return rest.size() >= count && rest[count - 1].shift - rest[0].shift <= widest_spread;
      };
      rest = rest.subspan(fit(most_abreast) ? visit_group(rest.first<most_abreast>())
                          : fit(abreast)    ? visit_group(rest.first<abreast>())
                                            : visit_group(rest.first<1>()));
    }
  }

 private:
  std::span<const ShearedRow> rows_;
  Index size_;
  Index first_;    ///< The first column.
  double middle_;  ///< Added to a column's position, this puts its ray in the whole part.
  Fixed step_;
  Fixed start_;
};

/// Calls visit(layer, ramps) for all layers of a band.
template <class Visit>
HWY_INLINE void for_layers(const ViewPlan& plan, const PaddedImage& band, const Visit& visit) {
  const auto unshifted = static_cast<double>(plan.sheared_rows.unshifted_row(band));
  for (int phase = 0; phase < plan.shear.phases; ++phase) {
    const std::span<const ShearedRow> rows = plan.sheared_rows.of_phase(phase, band);
    const double origin = plan.lateral.at(unshifted, (phase + 0.5) / plan.shear.phases);
    for (int ray = 0; ray < plan.shear.rays && !rows.empty(); ++ray) {
      const Layer layer(plan, rows, origin, ray, band.columns());
      if (plan.shear.one_ramp) {
        visit(layer, OneRamp(plan.footprint));
      } else {
        visit(layer, BothRamps(plan.footprint));
      }
    }
  }
}

/// Adds the rows' weighted pixels to the sums in the table.
template <class Ramps, std::size_t Count>
HWY_NOINLINE void add_rows(Ramps ramps, std::span<const ShearedRow, Count> rows, Range columns,
                           const float* pixels, float* table) {
  std::array<Floats, Count> leftover{};
  std::array<const float*, Count> from{};
  HWY_UNROLL(8)
  for (std::size_t row = 0; row < Count; ++row) {
    leftover[row] = hn::Set(floats, rows[row].leftover);
    from[row] = pixels + rows[row].offset;
  }
  HWY_UNROLL(2)
  for (Index column = columns.begin; column < columns.end; column += lanes) {
    float* entry = table + sheared_table_parts * column;
    const Floats height = load(entry + height_part);
    const Floats sign = load(entry + sign_part);
    Floats sum = load(entry + ray_part);
    HWY_UNROLL(8)
    for (std::size_t row = 0; row < Count; ++row) {
      sum = hn::MulAdd(ramps.weight(height, sign, leftover[row]), load(from[row] + column), sum);
    }
    store(sum, entry + ray_part);
  }
}

/// Adds the weighted values in the table to the rows.
template <class Ramps, std::size_t Count>
HWY_NOINLINE void spread_over_rows(Ramps ramps, std::span<const ShearedRow, Count> rows,
                                   Range columns, const float* table, float* pixels, Index size) {
  std::array<Floats, Count> leftover{};
  std::array<float*, Count> to{};
  HWY_UNROLL(8)
  for (std::size_t row = 0; row < Count; ++row) {
    leftover[row] = hn::Set(floats, rows[row].leftover);
    to[row] = pixels + rows[row].offset;
  }
  HWY_UNROLL(2)
  for (Index column = columns.begin; column < columns.end; column += lanes) {
    const float* entry = table + sheared_table_parts * column;
    const Floats height = load(entry + height_part);
    const Floats sign = load(entry + sign_part);
    const Floats value = load(entry + ray_part);
    std::array<Floats, Count> sum{};
    HWY_UNROLL(8)
    for (std::size_t row = 0; row < Count; ++row) {
      sum[row] =
          hn::MulAdd(ramps.weight(height, sign, leftover[row]), value, load(to[row] + column));
    }
    HWY_UNROLL(8)
    for (std::size_t row = 0; row < Count; ++row) {
      store(sum[row], to[row] + column);
    }
  }
  // The rows have spilled into their margins, which must be zero.
  const Index spill = rows.back().shift - rows.front().shift + lanes - 1;
  HWY_UNROLL(8)
  for (std::size_t row = 0; row < Count; ++row) {
    to[row] += rows[row].shift;
  }
  for (Index away = 0; away < spill; away += lanes) {
    HWY_UNROLL(8)
    for (float* row : to) {
      store(splat(0), row - away - lanes);
      store(splat(0), row + size + away);
    }
  }
}

void project_sheared(const ViewPlan& plan, const PaddedImage& band, KernelScratch& scratch,
                     float* integrals) {
  const LaneRays rays(plan.lateral.per_column);
  const int count = plan.rays;
  // Neighboring vectors add to different sums: a load that overlaps a recent store has to wait.
  constexpr Index copies = 4;
  const Index length = count + Index{2} * ray_margin;
  std::fill_n(scratch.sums.data(), copies * length, 0.0F);
  float* sums = scratch.sums.data() + ray_margin;
  float* table = scratch.table.data();
  const float* pixels = band.row(plan.sheared_rows.unshifted_row(band));
  for_layers(plan, band, [&](const Layer& layer, const auto& ramps) HWY_ATTR {
    layer.for_columns(table, [&](float* entry, Index /*first*/, Ints fraction) HWY_ATTR {
      ramps.describe(layer.distance(rays, fraction), entry);
      store(splat(0), entry + ray_part);
    });
    layer.for_rows([&](auto rows, Range columns)
                       HWY_ATTR { add_rows(ramps, rows, columns, pixels, table); });
    std::size_t turn = 0;
    layer.for_columns(table, [&](const float* entry, Index first, Ints fraction) HWY_ATTR {
      float* to = sums + turn++ % copies * length + clamp_to_margins(first, count);
      store(load(to) + rays.sum_by_index(load(entry + ray_part), fraction), to);
    });
  });
  const float scale = plan.parallel_scale;
  for (int ray = 0; ray < count; ++ray) {
    float sum = 0;
    for (Index copy = 0; copy < copies; ++copy) {
      sum += sums[copy * length + ray];
    }
    integrals[ray] = sum * scale;
  }
}

void back_sheared(const ViewPlan& plan, const float* values, KernelScratch& scratch,
                  PaddedImage& band) {
  const LaneRays rays(plan.lateral.per_column);
  const int count = plan.rays;
  float* table = scratch.table.data();
  float* pixels = band.row(plan.sheared_rows.unshifted_row(band));
  for_layers(plan, band, [&](const Layer& layer, const auto& ramps) HWY_ATTR {
    layer.for_columns(table, [&](float* entry, Index first, Ints fraction) HWY_ATTR {
      ramps.describe(layer.distance(rays, fraction), entry);
      store(pick<1>(values + clamp_to_margins(first, count), rays.index(fraction)),
            entry + ray_part);
    });
    layer.for_rows([&](auto rows, Range columns) HWY_ATTR {
      spread_over_rows(ramps, rows, columns, table, pixels, band.columns());
    });
  });
}

KernelPair make_sheared_kernels() { return {project_sheared, back_sheared}; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

KernelPair sheared_kernels(InstructionSet set) {
  return SUPTOMO_DISPATCH(make_sheared_kernels, set);
}

}  // namespace suptomo
#endif
