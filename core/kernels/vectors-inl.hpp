// Vector operations that Highway 1.0 lacks. Highway includes this file once for each instruction
// set, which is why its guard toggles.
#if defined(SUPTOMO_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SUPTOMO_VECTORS_INL
#undef SUPTOMO_VECTORS_INL
#else
#define SUPTOMO_VECTORS_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <cstdint>
#include <numeric>

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

inline constexpr hn::CappedTag<float, 16> floats;
inline constexpr hn::CappedTag<std::int32_t, 16> ints;
inline constexpr int lanes = static_cast<int>(hn::MaxLanes(floats));
// The branches for one instruction set, here and in the kernels, rely on these widths.
static_assert(lanes == (HWY_TARGET == HWY_AVX3     ? 16
                        : HWY_TARGET == HWY_AVX2   ? 8
                        : HWY_TARGET == HWY_SCALAR ? 1
                                                   : 4));
using Floats = hn::Vec<decltype(floats)>;
using Ints = hn::Vec<decltype(ints)>;

HWY_INLINE Floats splat(double value) { return hn::Set(floats, static_cast<float>(value)); }
HWY_INLINE Floats load(const float* from) { return hn::LoadU(floats, from); }
HWY_INLINE void store(Floats value, float* to) { hn::StoreU(value, floats, to); }

HWY_INLINE double sum_in_double(Floats value) {
  std::array<float, lanes> values{};
  store(value, values.data());
  return std::accumulate(values.begin(), values.end(), 0.0);
}

HWY_INLINE Floats zero_if_nan(Floats value) {
#if HWY_TARGET == HWY_AVX3
  return Floats{_mm512_fixupimm_ps(value.raw, value.raw, _mm512_set1_epi32(0x88), 0)};
#else
  return hn::IfThenElseZero(hn::Eq(value, value), value);
#endif
}

/// Computes sum + left × right where the mask is set. Elsewhere `left` must be finite.
HWY_INLINE Floats add_product_where(hn::Mask<decltype(floats)> mask, Floats left, Floats right,
                                    Floats sum) {
#if HWY_TARGET == HWY_AVX3
  return Floats{_mm512_mask3_fmadd_ps(left.raw, right.raw, sum.raw, mask.raw)};
#else
  return hn::MulAdd(left, hn::IfThenElseZero(mask, right), sum);
#endif
}

/// Gives table[index mod lanes] in each lane.
HWY_INLINE Floats pick(Floats table, Ints index) {
#if HWY_TARGET == HWY_AVX3
  return Floats{_mm512_permutexvar_ps(index.raw, table.raw)};
#elif HWY_TARGET == HWY_AVX2
  return Floats{_mm256_permutevar8x32_ps(table.raw, index.raw)};
#else
  return hn::TableLookupLanes(table, hn::IndicesFromVec(floats, index & hn::Set(ints, lanes - 1)));
#endif
}

/// Does the same with two vectors end to end.
HWY_INLINE Floats pick(Floats low, Floats high, Ints index) {
#if HWY_TARGET == HWY_AVX3
  return Floats{_mm512_permutex2var_ps(low.raw, index.raw, high.raw)};
#elif HWY_TARGET == HWY_AVX2
  static_assert(lanes == 8);
  const Floats in_high = hn::BitCast(floats, hn::ShiftLeft<28>(index));
  return Floats{_mm256_blendv_ps(pick(low, index).raw, pick(high, index).raw, in_high.raw)};
#else
  const auto in_high = hn::RebindMask(floats, hn::TestBit(index, hn::Set(ints, lanes)));
  return hn::IfThenElse(in_high, pick(high, index), pick(low, index));
#endif
}

/// from[index], out of one or two vectors' worth of values.
template <int Vectors>
HWY_INLINE Floats pick(const float* from, Ints index) {
  if constexpr (Vectors == 1) {
    return pick(load(from), index);
  } else {
    return pick(load(from), load(from + lanes), index);
  }
}

/// Min and Max for pairs of which at most one is negative. These compare as integers do, and
/// integer comparisons leave the floating-point adders free.
HWY_INLINE Floats lesser(Floats left, Floats right) {
  return hn::BitCast(floats, hn::Min(hn::BitCast(ints, left), hn::BitCast(ints, right)));
}
HWY_INLINE Floats greater(Floats left, Floats right) {
  return hn::BitCast(floats, hn::Max(hn::BitCast(ints, left), hn::BitCast(ints, right)));
}

/// max(|value|, floor), for floor ≥ 0.
HWY_INLINE Floats abs_at_least(Floats value, Floats floor) {
#if HWY_TARGET == HWY_AVX3
  return Floats{_mm512_range_ps(value.raw, floor.raw, 0b1011)};
#else
  return greater(hn::Abs(value), floor);
#endif
}

/// min(|value|, ceiling), for ceiling ≥ 0.
HWY_INLINE Floats abs_at_most(Floats value, Floats ceiling) {
#if HWY_TARGET == HWY_AVX3
  return Floats{_mm512_range_ps(value.raw, ceiling.raw, 0b1010)};
#else
  return lesser(hn::Abs(value), ceiling);
#endif
}

/// Gives the last lane of `before`, then all but the last of `value`.
HWY_INLINE Floats shift_in_before(Floats before, [[maybe_unused]] Floats value) {
#if HWY_TARGET == HWY_AVX3
  static_assert(lanes == 16);
  const Ints joined{
      _mm512_alignr_epi32(hn::BitCast(ints, value).raw, hn::BitCast(ints, before).raw, lanes - 1)};
  return hn::BitCast(floats, joined);
#elif HWY_TARGET == HWY_AVX2
  static_assert(lanes == 8);
  return hn::CombineShiftRightLanes<3>(floats, value, hn::ConcatLowerUpper(floats, value, before));
#elif HWY_TARGET == HWY_SCALAR
  static_assert(lanes == 1);
  return before;
#else
  static_assert(lanes == 4);
  return hn::CombineShiftRightLanes<3>(floats, value, before);
#endif
}

/// Rounds toward 0, for values that an int holds. Highway's conversion also takes care of others.
HWY_INLINE Ints whole_part(Floats value) {
#if HWY_TARGET == HWY_AVX3
  return Ints{_mm512_cvttps_epi32(value.raw)};
#elif HWY_TARGET == HWY_AVX2
  return Ints{_mm256_cvttps_epi32(value.raw)};
#else
  return hn::ConvertTo(ints, value);
#endif
}

/// Computes 1 / value to single precision.
HWY_INLINE Floats reciprocal(Floats value) {
#if HWY_TARGET == HWY_AVX3
  const Floats guess = hn::ApproximateReciprocal(value);
  return guess * hn::NegMulAdd(value, guess, splat(2));  // This is one step of Newton's method.
#else
  return splat(1) / value;
#endif
}

/// Computes 2 / √value to single precision, for value > 0.
HWY_INLINE Floats two_over_root(Floats value) {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_SSE4
  const Floats guess = hn::ApproximateReciprocalSqrt(value);
  return guess *
         hn::NegMulAdd(value * guess, guess, splat(3));  // This is one step of Newton's method.
#else
  return splat(2) / hn::Sqrt(value);
#endif
}

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
