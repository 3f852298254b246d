#include "core/kernels/arrays.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "core/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/arrays.cpp"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

/// Adds up term(at) in independent sums, which the compiler keeps in vectors.
template <class Term>
HWY_INLINE double sum_terms(Index count, const Term& term) {
  std::array<double, 32> sums{};
  Index at = 0;
  for (; at + std::ssize(sums) <= count; at += std::ssize(sums)) {
    for (Index lane = 0; lane < std::ssize(sums); ++lane) {
      sums[lane] += term(at + lane);
    }
  }
  for (; at < count; ++at) {
    sums[0] += term(at);
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

double dot_arrays(const float* left, const float* right, Index count) {
  return sum_terms(count,
                   [=](Index at) HWY_ATTR { return static_cast<double>(left[at]) * right[at]; });
}

double squared_distance(const float* left, const float* right, Index count) {
  return sum_terms(count, [=](Index at) HWY_ATTR {
    const double difference = left[at] - right[at];
    return difference * difference;
  });
}

void scale_array(const float* from, float factor, float* to, Index count) {
#pragma omp simd
  for (Index at = 0; at < count; ++at) {
    to[at] = factor * from[at];
  }
}

void add_scaled_array(const float* base, float factor, const float* from, float* to, Index count) {
#pragma omp simd
  for (Index at = 0; at < count; ++at) {
    to[at] = base[at] + factor * from[at];
  }
}

void blend_arrays(const float* before, const float* middle, const float* after, float share,
                  float* to, Index count) {
#pragma omp simd
  for (Index at = 0; at < count; ++at) {
    to[at] = middle[at] + share * ((before[at] - middle[at]) + (after[at] - middle[at]));
  }
}

void clamp_array(float* values, float lower, float upper, Index count) {
#pragma omp simd
  for (Index at = 0; at < count; ++at) {
    const float value = values[at];
    const float raised = value < lower ? lower : value;
    values[at] = raised > upper ? upper : raised;
  }
}

ArrayKernels make_array_kernels() {
  return {dot_arrays, squared_distance, scale_array, add_scaled_array, blend_arrays, clamp_array};
}

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

ArrayKernels array_kernels(InstructionSet set) { return SUPTOMO_DISPATCH(make_array_kernels, set); }

}  // namespace suptomo
#endif
