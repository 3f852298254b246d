#include "solvers/criteria/variation_band.hpp"

#include <limits>

#include "core/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/criteria/variation_band.cpp"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

constexpr double smallest_root = 1e-20 * VariationBand::magnification;

struct LaneSums {
  Floats variation;
  Floats squared_gradient;
};

/// Goes down the rows. The step runs one row ahead of the terms, which overwrite the gradient.
template <bool Step, VariationPass::Goal Goal>
class VariationWalk {
  static constexpr bool with_gradient = Goal == VariationPass::Goal::gradient;

 public:
  HWY_INLINE VariationWalk(const VariationPass& pass, VariationBand& band)
      : factor_(splat(pass.step * VariationBand::magnification / VariationBand::gradient_factor)),
        // A NaN spreads from a vanishing root to all three of its pixels.
        at_kink_(splat(pass.subgradient ? 0 : std::numeric_limits<double>::quiet_NaN())),
        band_(band),
        last_(Index{band.shape.columns - 1} / lanes * lanes) {}

  HWY_INLINE VariationSums run() const {
    const Range held = band_.held_rows();
    // Only the gradient needs the terms of the row above.
    const Index first = with_gradient ? held.begin : band_.rows.begin;
    const float* pixels = band_.pixels.row(first);
    const float* gradient = band_.gradient.row(first);
    float* moved = stepped_row(first);
    float* carried = band_.carried.row(0);
    for (Index column = 0; column <= last_; column += lanes) {
      stepped(pixels + column, gradient + column, moved + column);
      store(splat(0), carried + column);
    }
    if (first < band_.rows.begin) {
      inner_row(first);
    }
    LaneSums total{splat(0), splat(0)};
    for (Index row = band_.rows.begin; row < band_.rows.end; ++row) {
      const LaneSums sums = row + 1 < held.end ? inner_row(row) : bottom_row(row);
      total.variation += sums.variation;
      total.squared_gradient += sums.squared_gradient;
    }
    constexpr double factor = VariationBand::gradient_factor;
    return {sum_in_double(total.variation) / (factor * VariationBand::magnification),
            sum_in_double(total.squared_gradient) / (factor * factor)};
  }

 private:
  [[nodiscard]] HWY_INLINE float* stepped_row(Index row) const {
    const bool aside = Step && Goal == VariationPass::Goal::trial;
    return aside ? band_.tried.row(row % 2) : band_.pixels.row(row);
  }

  HWY_INLINE Floats stepped(const float* pixels, const float* gradient, float* to) const {
    if constexpr (Step) {
      const Floats moved = hn::NegMulAdd(factor_, load(gradient), load(pixels));
      store(moved, to);
      return moved;
    } else {
      return load(pixels);
    }
  }

  HWY_INLINE LaneSums inner_row(Index row) const {
    const float* here = stepped_row(row);
    const float* below = band_.pixels.row(row + 1);
    float* moved = stepped_row(row + 1);
    float* gradient = band_.gradient.row(row);
    const float* gradient_below = band_.gradient.row(row + 1);
    float* from_above = band_.carried.row(0);
    const Index last = last_;
    Floats variation = splat(0);
    Floats squared_gradient = splat(0);
    Floats before = splat(0);

    // Four stages work on four different vectors. As one chain they are too long for the processor
    // to overlap. Each leaves its result in variables of its own.
    Floats next_across = splat(0);
    Floats pixels = splat(0);
    Floats lower = splat(0);
    const auto read = [&](Index column) HWY_ATTR {
      pixels = load(here + column);
      next_across = pixels - load(here + column + 1);
      lower = stepped(below + column, gradient_below + column, moved + column);
    };
    Floats across = splat(0);
    Floats down = splat(0);
    Floats squared_root = splat(0);
    const auto square = [&]() HWY_ATTR {
      across = next_across;
      down = pixels - lower;
      squared_root = hn::MulAdd(across, across, down * down);
    };
    Floats to_right = splat(0);
    Floats to_below = splat(0);
    const auto normalize = [&](Floats at_kink) HWY_ATTR {
      const auto smooth = squared_root >= splat(smallest_root * smallest_root);
      const Floats inverse = hn::IfThenElse(smooth, two_over_root(squared_root), at_kink);
      variation = add_product_where(smooth, squared_root, inverse, variation);
      to_right = across * inverse;
      to_below = down * inverse;
    };
    const auto differentiate = [&](Index column) HWY_ATTR {
      if (with_gradient && column >= 0) {
        const Floats partial = zero_if_nan((to_right - shift_in_before(before, to_right)) +
                                           (to_below - load(from_above + column)));
        store(to_below, from_above + column);
        store(partial, gradient + column);
        squared_gradient = hn::MulAdd(partial, partial, squared_gradient);
        before = to_right;
      }
    };
    const Floats at_kink = at_kink_;
    read(0);
    for (Index column = lanes; column <= last; column += lanes) {
      differentiate(column - Index{3} * lanes);
      normalize(at_kink);
      square();
      read(column);
    }
    differentiate(last - Index{2} * lanes);
    normalize(at_kink);
    square();
    differentiate(last - lanes);
    const auto has_right = hn::FirstN(floats, band_.shape.columns - 1 - last);
    squared_root = hn::IfThenElseZero(has_right, squared_root);
    normalize(hn::IfThenElseZero(has_right, at_kink));
    differentiate(last);
    return {variation, squared_gradient};
  }

  HWY_INLINE LaneSums bottom_row(Index row) const {
    Floats squared_gradient = splat(0);
    for (Index column = 0; with_gradient && column <= last_; column += lanes) {
      const Floats partial = zero_if_nan(hn::Neg(load(band_.carried.row(0) + column)));
      store(partial, band_.gradient.row(row) + column);
      squared_gradient = hn::MulAdd(partial, partial, squared_gradient);
    }
    return {splat(0), squared_gradient};
  }

  Floats factor_;
  Floats at_kink_;
  VariationBand& band_;
  Index last_;  ///< Where a row's last vector begins.
};

template <VariationPass::Goal Goal>
HWY_INLINE VariationSums run_for(const VariationPass& pass, VariationBand& band) {
  return pass.step != 0 ? VariationWalk<true, Goal>(pass, band).run()
                        : VariationWalk<false, Goal>(pass, band).run();
}

/// Unless everything is inlined, the stages' variables stay in memory.
HWY_FLATTEN VariationSums run_variation(const VariationPass& pass, VariationBand& band) {
  using enum VariationPass::Goal;
  return pass.goal == gradient ? run_for<gradient>(pass, band)
         : pass.goal == value  ? run_for<value>(pass, band)
                               : run_for<trial>(pass, band);
}

VariationKernel make_variation_kernel() { return run_variation; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

VariationKernel variation_kernel(InstructionSet set) {
  return SUPTOMO_DISPATCH(make_variation_kernel, set);
}

}  // namespace suptomo
#endif
