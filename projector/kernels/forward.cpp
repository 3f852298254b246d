// Forward projection, by ray. A group of neighboring rays goes down the lines together, and a
// permute picks each ray's two cells out of a window of the line. For flat rays a strip of columns
// is transposed first.

#include "core/kernels/dispatch.hpp"
#include "projector/kernels/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "projector/kernels/forward.cpp"
#include <hwy/foreach_target.h>

#include "projector/kernels/positions-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

// With one lane there are no groups: the plan makes every ray a traced one.
static_assert(lanes == 1);
ForwardKernel make_forward_kernel() { return {lanes, nullptr}; }

#else

/// Consecutive lines. `cells` points at cell `first_cell` of the first, which is line `first_line`.
struct Strip {
  const float* cells;
  Index stride;
  Index first_line;
  Index lines;
  Index first_cell;
};

template <int Vectors>
HWY_INLINE Floats follow(const RayGroup& group, const GroupLanes& layout, const Strip& strip,
                         Index middle_line, Floats sum_so_far) {
  const Ints upper_lane = hn::Iota(ints, 0) & hn::Set(ints, 1);
  const Floats drift = load(layout.drift.data());
  const Floats ramp = load(layout.ramp.data());
  // With f the position's fraction, the upper cell's share is min(1 + f, ramp) − 1, and the lower
  // cell's is minus min(1 + f, ramp) − ramp.
  const Floats origin =
      hn::IfThenElse(hn::RebindMask(floats, upper_lane == hn::Zero(ints)), ramp, splat(1));
  const auto rounded_slope =
      static_cast<std::int32_t>((group.slope >> (31 - lane_places)) + 1) >> 1;
  const Ints slope = round_to_ints(drift) + hn::Set(ints, rounded_slope);
  const Ints drift_per_batch = round_to_ints(drift * splat(batch_lines));
  const Floats from_middle = hn::Set(floats, static_cast<float>(strip.first_line - middle_line));
  Ints offset = round_to_ints(hn::MulAdd(drift, from_middle, load(layout.offset.data()))) +
                hn::ShiftLeft<lane_places>(upper_lane);

  const Fixed step = group.slope * batch_lines;
  Fixed window = group.window + group.slope * strip.first_line - (strip.first_cell << 32);
  std::array<Floats, 2> sum = {sum_so_far, splat(0)};
  const float* line = strip.cells;
  for (Index done = 0; done < strip.lines; done += batch_lines) {
    Ints position = offset + fraction_in_lanes(window);
    const float* cells = line + (window >> 32);
    HWY_UNROLL(4)
    for (int within = 0; within < batch_lines; ++within) {
      const Ints next = position + slope;
      const Floats value =
          pick<Vectors>(cells + within * strip.stride, hn::ShiftRight<lane_places>(position));
      const Floats share = lesser(one_plus_fraction(position), ramp) - origin;
      sum[within % 2] = hn::MulAdd(share, value, sum[within % 2]);
      position = next;
    }
    offset += drift_per_batch;
    window += step;
    line += batch_lines * strip.stride;
  }
  return sum[0] + sum[1];
}

HWY_INLINE void follow_group(const ViewPlan& plan, const RayGroup& group, const Strip& strip,
                             Index middle_line, float* sums) {
  const GroupLanes& layout = plan.lanes[group.lanes];
  store(group.width <= lanes ? follow<1>(group, layout, strip, middle_line, load(sums))
                             : follow<2>(group, layout, strip, middle_line, load(sums)),
        sums);
}

/// Transposes each block of 4 × 4 floats that four vectors hold side by side.
HWY_INLINE void transpose_blocks(Floats* four) {
  const hn::Repartition<std::uint64_t, decltype(floats)> pairs;
  const auto low01 = hn::BitCast(pairs, hn::InterleaveLower(floats, four[0], four[1]));
  const auto low23 = hn::BitCast(pairs, hn::InterleaveLower(floats, four[2], four[3]));
  const auto high01 = hn::BitCast(pairs, hn::InterleaveUpper(floats, four[0], four[1]));
  const auto high23 = hn::BitCast(pairs, hn::InterleaveUpper(floats, four[2], four[3]));
  four[0] = hn::BitCast(floats, hn::InterleaveLower(pairs, low01, low23));
  four[1] = hn::BitCast(floats, hn::InterleaveUpper(pairs, low01, low23));
  four[2] = hn::BitCast(floats, hn::InterleaveLower(pairs, high01, high23));
  four[3] = hn::BitCast(floats, hn::InterleaveUpper(pairs, high01, high23));
}

/// Stores the blocks of in[0], in[4], … transposed, in the same rows of `out`.
HWY_INLINE void store_blocks_transposed(const Floats* in, float* out,
                                        [[maybe_unused]] Index stride) {
#if HWY_TARGET == HWY_AVX3
  static_assert(lanes == 16);
  const __m512 even01 = _mm512_shuffle_f32x4(in[0].raw, in[4].raw, 0x88);
  const __m512 even23 = _mm512_shuffle_f32x4(in[8].raw, in[12].raw, 0x88);
  const __m512 odd01 = _mm512_shuffle_f32x4(in[0].raw, in[4].raw, 0xdd);
  const __m512 odd23 = _mm512_shuffle_f32x4(in[8].raw, in[12].raw, 0xdd);
  store(Floats{_mm512_shuffle_f32x4(even01, even23, 0x88)}, out);
  store(Floats{_mm512_shuffle_f32x4(odd01, odd23, 0x88)}, out + 4 * stride);
  store(Floats{_mm512_shuffle_f32x4(even01, even23, 0xdd)}, out + 8 * stride);
  store(Floats{_mm512_shuffle_f32x4(odd01, odd23, 0xdd)}, out + 12 * stride);
#elif HWY_TARGET == HWY_AVX2
  static_assert(lanes == 8);
  store(hn::ConcatLowerLower(floats, in[4], in[0]), out);
  store(hn::ConcatUpperUpper(floats, in[4], in[0]), out + 4 * stride);
#else
  static_assert(lanes == 4);
  store(in[0], out);
#endif
}

/// Fills `strip` with columns of the band, followed by zeros.
void transpose_columns(const PaddedImage& image, Range columns, PaddedImage& strip) {
  const Range band = image.rows();
  const Index stride = image.stride();
  const Index strip_stride = strip.stride();
  for (Index top = 0; top < band.size(); top += lanes) {
    for (Index left = 0; left < columns.size(); left += lanes) {
      const float* from = image.row(band.begin + top) + columns.begin + left;
      std::array<Floats, lanes> tile{};
      HWY_UNROLL(4)
      for (int row = 0; row < lanes; row += batch_lines) {
        HWY_UNROLL(4)
        for (int within = 0; within < batch_lines; ++within) {
          tile[row + within] = load(from + (row + within) * stride);
          __builtin_prefetch(from + (row + within + lanes) * stride);
        }
        transpose_blocks(&tile[row]);
      }
      float* to = strip.row(left) + top;
      HWY_UNROLL(4)
      for (int within = 0; within < batch_lines; ++within) {
        store_blocks_transposed(&tile[within], to + within * strip_stride, strip_stride);
      }
    }
  }
}

/// Gives those of the lines, in whole batches, in which the group's window overlaps the cells.
HWY_INLINE Range lines_meeting(const RayGroup& group, Range lines, Range cells) {
  const double start = static_cast<double>(group.window) / fixed_one;
  const double per_cell = fixed_one / static_cast<double>(group.slope | 1);
  const double one_end = (static_cast<double>(cells.begin) - group.width - start) * per_cell;
  const double other_end = (static_cast<double>(cells.end) - start) * per_cell;
  const auto batch_from = [&](double line) {
    const double inside =
        std::clamp(line, static_cast<double>(lines.begin), static_cast<double>(lines.end));
    return round_up(static_cast<Index>(std::ceil(inside)), batch_lines);
  };
  return {batch_from(std::min(one_end, other_end)), batch_from(std::max(one_end, other_end))};
}

HWY_INLINE void write_integrals(const ViewPlan& plan, const RayGroup& group, const float* sums,
                                float* integrals) {
  const GroupLanes& layout = plan.lanes[group.lanes];
  float* integral = integrals + group.first;
  HWY_UNROLL(8)
  for (Index ray = 0; ray < lanes / 2; ++ray) {
    if (ray < group.count) {
      integral[ray * group.step] = (sums[2 * ray + 1] - sums[2 * ray]) * layout.scale[ray];
    }
  }
}

void project_steep(const ViewPlan& plan, const PaddedImage& image, float* sums) {
  const int size = image.columns();
  for (const RayGroup& group : plan.steep) {
    const Range rows = lines_meeting(group, image.rows(), {0, size});
    follow_group(plan, group, {image.row(rows.begin), image.stride(), rows.begin, rows.size(), 0},
                 size / 2, sums);
    sums += lanes;
  }
}

void project_flat(const ViewPlan& plan, const PaddedImage& image, KernelScratch& scratch,
                  float* sums) {
  const int size = image.columns();
  const Range band = image.rows();
  const Range all{0, round_up(size, batch_lines)};
  const Index used = round_up(band.size(), lanes);
  for (Index line = 0; line < strip_lines; ++line) {  // A taller band may have been here.
    std::fill_n(scratch.strip.row(line) + used, band_rows - used, 0.0F);
  }
  const Index groups = std::ssize(plan.flat);
  Range met{all.end, 0};  // Where a fan has steep rays too, the flat ones miss part of the band.
  for (Index group = 0; group < groups; ++group) {
    const Range lines = scratch.lines[group] = lines_meeting(plan.flat[group], all, band);
    if (lines.size() > 0) {
      met = {std::min(met.begin, lines.begin), std::max(met.end, lines.end)};
    }
  }
  for (Index left = met.begin / strip_lines * strip_lines; left < met.end; left += strip_lines) {
    const Range columns{left, std::min(left + strip_lines, all.end)};
    transpose_columns(image, columns, scratch.strip);
    // A group takes the whole strip or none of it: loops of one length are predicted better.
    const Strip strip{scratch.strip.row(0), scratch.strip.stride(), left, columns.size(),
                      band.begin};
    for (Index group = 0; group < groups; ++group) {
      const Range lines = scratch.lines[group];
      if (std::max(lines.begin, columns.begin) < std::min(lines.end, columns.end)) {
        follow_group(plan, plan.flat[group], strip, size / 2, sums + group * lanes);
      }
    }
  }
}

void project_band(const ViewPlan& plan, const PaddedImage& image, KernelScratch& scratch,
                  float* integrals) {
  float* sums = scratch.sums.data();
  std::fill_n(sums, (plan.steep.size() + plan.flat.size()) * lanes, 0.0F);
  project_steep(plan, image, sums);
  if (!plan.flat.empty()) {
    project_flat(plan, image, scratch, sums + plan.steep.size() * lanes);
  }
  for (const std::vector<RayGroup>* groups : {&plan.steep, &plan.flat}) {
    for (const RayGroup& group : *groups) {
      write_integrals(plan, group, sums, integrals);
      sums += lanes;
    }
  }
}

ForwardKernel make_forward_kernel() { return {lanes, project_band}; }

#endif

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

ForwardKernel forward_kernel(InstructionSet set) {
  return SUPTOMO_DISPATCH(make_forward_kernel, set);
}

}  // namespace suptomo
#endif
