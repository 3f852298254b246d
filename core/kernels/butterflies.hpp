#pragma once

// The vector kernels of core/fourier.hpp. Each lane holds a signal of its own, so no value ever
// changes its lane.

#include <complex>
#include <suptomo/types.hpp>

#include "core/kernels/instruction_set.hpp"

namespace suptomo {

/// So many complex signals are transformed together. A *sample* is their real parts at one place,
/// followed by their imaginary parts.
inline constexpr int batch_signals = 16;
inline constexpr int sample_floats = 2 * batch_signals;

/// One stage of Cooley and Tukey's transform, over consecutive blocks of radix × span samples.
struct ButterflyPass {
  /// It is 2, 3, 4 or 5.
  int radix = 2;
  Index span = 1;
  Index blocks = 1;
  /// roots[j × root_stride] is exp(−2πi j / (radix × span)).
  const std::complex<float>* roots = nullptr;
  Index root_stride = 1;
};

struct ButterflyKernels {
  /// Splits each block into `radix` parts, whose transforms are every radix-th frequency of its
  /// own.
  void (*split)(const ButterflyPass& pass, float* samples);
  /// Undoes that, but for a factor of `radix`.
  void (*join)(const ButterflyPass& pass, float* samples);
};

ButterflyKernels butterfly_kernels(InstructionSet set);

}  // namespace suptomo
