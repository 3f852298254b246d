#include "core/kernels/butterflies.hpp"

#include "core/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/butterflies.cpp"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

struct Complexes {
  Floats real{};
  Floats imaginary{};
};

HWY_INLINE Complexes plus(Complexes left, Complexes right) {
  return {left.real + right.real, left.imaginary + right.imaginary};
}
HWY_INLINE Complexes minus(Complexes left, Complexes right) {
  return {left.real - right.real, left.imaginary - right.imaginary};
}
HWY_INLINE Complexes times(double factor, Complexes value) {
  return {splat(factor) * value.real, splat(factor) * value.imaginary};
}
HWY_INLINE Complexes turned(Complexes value, std::complex<float> root) {
  const Floats cos = hn::Set(floats, root.real());
  const Floats sin = hn::Set(floats, root.imag());
  return {hn::NegMulAdd(sin, value.imaginary, cos * value.real),
          hn::MulAdd(sin, value.real, cos * value.imaginary)};
}

/// Sets two frequencies that mirror each other to even ∓ i × odd.
HWY_INLINE void set_pair(Complexes even, Complexes odd, Complexes& low, Complexes& high) {
  low = {even.real + odd.imaginary, even.imaginary - odd.real};
  high = {even.real - odd.imaginary, even.imaginary + odd.real};
}

/// Replaces a few values by their discrete Fourier transform.
template <std::size_t Radix>
HWY_INLINE void transform_few(std::array<Complexes, Radix>& x) {
  const Complexes first = x[0];
  if constexpr (Radix == 2) {
    x[0] = plus(first, x[1]);
    x[1] = minus(first, x[1]);
  } else if constexpr (Radix == 3) {
    constexpr double sin_120 = 0.8660254037844386;
    const Complexes sum = plus(x[1], x[2]);
    x[0] = plus(first, sum);
    set_pair(minus(first, times(0.5, sum)), times(sin_120, minus(x[1], x[2])), x[1], x[2]);
  } else if constexpr (Radix == 4) {
    const Complexes even = plus(first, x[2]);
    const Complexes odd = plus(x[1], x[3]);
    set_pair(minus(first, x[2]), minus(x[1], x[3]), x[1], x[3]);
    x[0] = plus(even, odd);
    x[2] = minus(even, odd);
  } else {
    constexpr double cos_72 = 0.30901699437494745;
    constexpr double sin_72 = 0.9510565162951535;
    constexpr double cos_144 = -0.8090169943749473;
    constexpr double sin_144 = 0.5877852522924732;
    const Complexes near_sum = plus(x[1], x[4]);
    const Complexes far_sum = plus(x[2], x[3]);
    const Complexes near_step = minus(x[1], x[4]);
    const Complexes far_step = minus(x[2], x[3]);
    x[0] = plus(first, plus(near_sum, far_sum));
    set_pair(plus(first, plus(times(cos_72, near_sum), times(cos_144, far_sum))),
             plus(times(sin_72, near_step), times(sin_144, far_step)), x[1], x[4]);
    set_pair(plus(first, plus(times(cos_144, near_sum), times(cos_72, far_sum))),
             minus(times(sin_144, near_step), times(sin_72, far_step)), x[2], x[3]);
  }
}

/// The inverse transform is the forward one with real and imaginary parts exchanged.
template <std::size_t Radix, bool Joins>
void run_butterflies(const ButterflyPass& pass, float* samples) {
  constexpr int real_at = Joins ? batch_signals : 0;
  constexpr int imaginary_at = batch_signals - real_at;
  const auto [radix, span, blocks, roots, root_stride] = pass;
  const Index apart = span * sample_floats;
  for (Index block = 0; block < blocks; ++block, samples += radix * apart) {
    for (Index place = 0; place < span; ++place) {
      for (int lane = 0; lane < batch_signals; lane += lanes) {
        float* const first = samples + place * sample_floats + lane;
        std::array<Complexes, Radix> x{};
        for (Index part = 0; part < std::ssize(x); ++part) {
          x[part] = {load(first + part * apart + real_at),
                     load(first + part * apart + imaginary_at)};
        }
        if constexpr (!Joins) {
          transform_few(x);
        }
        for (Index part = 1; part < std::ssize(x); ++part) {
          x[part] = turned(x[part], roots[part * place * root_stride]);
        }
        if constexpr (Joins) {
          transform_few(x);
        }
        for (Index part = 0; part < std::ssize(x); ++part) {
          store(x[part].real, first + part * apart + real_at);
          store(x[part].imaginary, first + part * apart + imaginary_at);
        }
      }
    }
  }
}

template <bool Joins>
void run_butterfly_pass(const ButterflyPass& pass, float* samples) {
  constexpr std::array by_radix = {run_butterflies<2, Joins>, run_butterflies<3, Joins>,
                                   run_butterflies<4, Joins>, run_butterflies<5, Joins>};
  by_radix[pass.radix - 2](pass, samples);
}

ButterflyKernels make_butterfly_kernels() {
  return {run_butterfly_pass<false>, run_butterfly_pass<true>};
}

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

ButterflyKernels butterfly_kernels(InstructionSet set) {
  return SUPTOMO_DISPATCH(make_butterfly_kernels, set);
}

}  // namespace suptomo
#endif
