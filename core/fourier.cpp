#include "core/fourier.hpp"

#include <numbers>

namespace suptomo {

int fast_length(int least) {
  for (int length = (least + 7) / 8 * 8;; length += 4) {
    int rest = length;
    for (const int factor : {2, 3, 5}) {
      while (rest % factor == 0) {
        rest /= factor;
      }
    }
    if (rest == 1) {
      return length;
    }
  }
}

FourierPlan::FourierPlan(int length, InstructionSet set)
    : kernels_(butterfly_kernels(set)), roots_(length), columns_(length) {
  int span = length;
  for (const int radix : {5, 3, 4, 2}) {
    for (; span % radix == 0; span /= radix) {
      stages_.push_back({.radix = radix, .span = span / radix, .root_stride = length / span});
    }
  }
  for (int index = 0; index < length; ++index) {
    roots_[index] = std::polar(1.0, -2 * std::numbers::pi * index / length);
    for (int rest = index; const ButterflyPass& stage : stages_) {
      columns_[index] += rest % stage.radix * static_cast<int>(stage.span);
      rest /= stage.radix;
    }
  }
}

/// A long block is taken part by part, so that each part is finished while it is in the cache.
void FourierPlan::transform(std::size_t stage, float* block, bool is_inverse) const {
  constexpr Index cached_samples = 128;
  const ButterflyPass& outer = stages_[stage];
  const Index samples = outer.radix * outer.span;
  const std::size_t end = samples > cached_samples ? stage + 1 : stages_.size();
  const auto run = [&](ButterflyPass pass) {
    pass.blocks = samples / (pass.radix * pass.span);
    pass.roots = roots_.data();
    (is_inverse ? kernels_.join : kernels_.split)(pass, block);
  };
  for (std::size_t next = stage; !is_inverse && next < end; ++next) {
    run(stages_[next]);
  }
  for (Index part = 0; end < stages_.size() && part < outer.radix; ++part) {
    transform(end, block + part * outer.span * sample_floats, is_inverse);
  }
  for (std::size_t next = end; is_inverse && next > stage; --next) {
    run(stages_[next - 1]);
  }
}

}  // namespace suptomo
