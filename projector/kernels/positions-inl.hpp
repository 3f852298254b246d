// Fixed-point positions in vector lanes. Included once per instruction set.
#if defined(SUPTOMO_POSITIONS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SUPTOMO_POSITIONS_INL
#undef SUPTOMO_POSITIONS_INL
#else
#define SUPTOMO_POSITIONS_INL
#endif

#include "core/kernels/vectors-inl.hpp"
#include "projector/kernels/view_plan.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

HWY_INLINE Ints fraction_in_lanes(Fixed position) {
  const std::uint32_t fraction = static_cast<std::uint32_t>(position) >> (32 - lane_places);
  return hn::Set(ints, static_cast<std::int32_t>(fraction));
}

/// The fraction's bits become the mantissa of a float from 1 to 2.
HWY_INLINE Floats one_plus_fraction(Ints position) {
  const Ints fraction_bits = hn::Set(ints, (1 << lane_places) - 1);
  const Ints one = hn::BitCast(ints, splat(1));
#if HWY_TARGET == HWY_AVX3
  // Overwrites the position rather than a constant, which saves a move.
  return hn::BitCast(
      floats, Ints{_mm512_ternarylogic_epi32(position.raw, fraction_bits.raw, one.raw, 0xEA)});
#else
  return hn::BitCast(floats, hn::OrAnd(one, position, fraction_bits));
#endif
}

/// Rotates the whole part to the low bits, which a permute reads. As a signed number the result is
/// the distance to the nearest whole position, times fixed_one.
HWY_INLINE Ints whole_part_last(Ints position) {
  const hn::RebindToUnsigned<decltype(ints)> bits;
  return hn::BitCast(ints, hn::RotateRight<lane_places>(hn::BitCast(bits, position)));
}

/// Rounds to the nearest, without Highway's costly care for overflow.
HWY_INLINE Ints round_to_ints(Floats value) {
#if HWY_TARGET == HWY_AVX3
  return Ints{_mm512_cvtps_epi32(value.raw)};
#elif HWY_TARGET == HWY_AVX2
  return Ints{_mm256_cvtps_epi32(value.raw)};
#else
  return hn::NearestInt(value);
#endif
}

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
