#include "solvers/criteria/variation_kernels.hpp"

#include <limits>
#include <suptomo/machine.hpp>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/criteria/variation_kernels.cpp"
#include <hwy/foreach_target.h>

#include "projector/kernels/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

/// Pixels are magnified, because the square of the smallest root would underflow.
constexpr double magnification = 1024;
constexpr double smallest_root = 1e-20 * magnification;

/// Loads and stores whole vectors.
struct Whole {
  HWY_INLINE static Floats get(const float* from) { return load(from); }
  HWY_INLINE static void put(Floats value, float* to) { store(value, to); }
  HWY_INLINE static Floats having_right_neighbor(Floats value) { return value; }
};

/// The last `count` pixels of a row, from 1 to a whole vector.
struct Last {
  int count;

  HWY_INLINE Floats get(const float* from) const {
#if HWY_MEM_OPS_MIGHT_FAULT
    std::array<float, lanes> part{};
    std::copy_n(from, count, part.data());
    return load(part.data());
#else
    return hn::MaskedLoad(hn::FirstN(floats, count), floats, from);
#endif
  }
  HWY_INLINE void put(Floats value, float* to) const {
#if HWY_TARGET == HWY_AVX3
    hn::BlendedStore(value, hn::FirstN(floats, count), floats, to);
#else
    std::array<float, lanes> part{};
    store(value, part.data());
    std::copy_n(part.data(), count, to);
#endif
  }
  [[nodiscard]] HWY_INLINE Floats having_right_neighbor(Floats value) const {
    return hn::IfThenElseZero(hn::FirstN(floats, count - 1), value);
  }
};

/// Calls visit(column, access) for each vector of a row.
template <class Visit>
HWY_INLINE void for_vectors(int columns, const Visit& visit) {
  int column = 0;
  for (; column + lanes < columns; column += lanes) {
    visit(column, Whole{});
  }
  visit(column, Last{columns - column});
}

/// Goes down the rows, and keeps what the next row needs of this one in the first-level cache.
template <bool Step, bool Gradient>
class VariationWalk {
 public:
  HWY_INLINE VariationWalk(const VariationPass& pass, Range rows) : pass_(pass), rows_(rows) {
    thread_local Vector memory;
    const Index length = (pass.shape.columns / lanes + 2) * Index{lanes};
    memory.setZero(4 * length);
    here_ = memory.data();
    below_ = here_ + length;
    from_above_ = below_ + length;
    discard_ = from_above_ + length;
  }

  HWY_INLINE void run(RowSums* sums) {
    const Index first = std::max<Index>(Gradient ? rows_.begin - 1 : rows_.begin, 0);
    const RowReader top = reader(first);
    for_vectors(pass_.shape.columns, [&](int column, auto access)
                                         HWY_ATTR { store(top(column, access), here_ + column); });
    for (Index row = first; row < rows_.end; ++row) {
      const RowSums sum = row + 1 < pass_.shape.rows ? inner_row(row) : bottom_row(row);
      if (row >= rows_.begin) {
        sums[row] = sum;
      }
      std::swap(here_, below_);
    }
  }

 private:
  /// One vector of TV's terms. `size` is first the square of the root, and then its inverse.
  struct Term {
    Floats across;
    Floats down;
    Floats size;
  };

  /// Gives the magnified pixels of a row of z.
  struct RowReader {
    const float* image;
    const float* direction;
    float* stepped;
    Floats factor;

    template <class Access>
    HWY_INLINE Floats operator()(int column, Access access) const {
      Floats pixels = access.get(image + column);
      if constexpr (Step) {
        pixels = hn::NegMulAdd(factor, access.get(direction + column), pixels);
        access.put(pixels, stepped + column);
      }
      return pixels * splat(magnification);
    }
  };

  /// Rows of other threads are computed too, but not written.
  HWY_INLINE float* output(float* image, Index row) const {
    const bool own = image != nullptr && row >= rows_.begin && row < rows_.end;
    return own ? image + row * pass_.shape.columns : discard_;
  }

  [[nodiscard]] HWY_INLINE RowReader reader(Index row) const {
    const Index offset = row * pass_.shape.columns;
    return {pass_.image + offset, Step ? pass_.direction + offset : nullptr,
            output(pass_.stepped, row), splat(pass_.factor)};
  }

  HWY_INLINE static Floats zero_if_nan(Floats value) {
    return hn::IfThenElseZero(hn::Eq(value, value), value);
  }

  HWY_INLINE RowSums inner_row(Index row) const {
    const RowReader next = reader(row + 1);
    float* gradient = output(pass_.gradient, row);
    const float* here = here_;
    float* below = below_;
    float* from_above = from_above_;
    // A NaN spreads from a vanishing root to all three of its pixels.
    const Floats at_kink = splat(pass_.subgradient ? 0 : std::numeric_limits<double>::quiet_NaN());
    Floats variation = splat(0);
    Floats squared_gradient = splat(0);
    Floats before = splat(0);

    const auto differences = [&](int column, auto access) HWY_ATTR {
      const Floats pixels = load(here + column);
      const Floats lower = next(column, access);
      const Floats across = pixels - load(here + column + 1);
      const Floats down = pixels - lower;
      store(lower, below + column);
      return Term{across, down, hn::MulAdd(across, across, down * down)};
    };
    const auto normalize = [&](const Term& term, auto access) HWY_ATTR {
      const auto smooth = term.size >= splat(smallest_root * smallest_root);
      const Floats inverse = reciprocal_root(term.size);
      variation += access.having_right_neighbor(hn::IfThenElseZero(smooth, term.size * inverse));
      return Term{term.across, term.down,
                  access.having_right_neighbor(hn::IfThenElse(smooth, inverse, at_kink))};
    };
    const auto differentiate = [&](const Term& term, int column, auto access) HWY_ATTR {
      if (Gradient && column >= 0) {
        const Floats to_right = term.across * term.size;
        const Floats to_below = term.down * term.size;
        const Floats partial = zero_if_nan((to_right - shift_in_before(before, to_right)) +
                                           (to_below - load(from_above + column)));
        store(to_below, from_above + column);
        access.put(partial, gradient + column);
        squared_gradient = hn::MulAdd(partial, partial, squared_gradient);
        before = to_right;
      }
    };
    // The three stages work on three different vectors. As one chain they are too long for the
    // processor to overlap.
    Term raw{splat(0), splat(0), splat(0)};
    Term normalized = raw;
    for_vectors(pass_.shape.columns, [&](int column, auto access) HWY_ATTR {
      differentiate(normalized, column - 2 * lanes, Whole{});
      normalized = normalize(raw, Whole{});
      raw = differences(column, access);
      if constexpr (std::is_same_v<decltype(access), Last>) {
        differentiate(normalized, column - lanes, Whole{});
        differentiate(normalize(raw, access), column, access);
      }
    });
    return {sum_lanes(variation * splat(1 / magnification)), sum_lanes(squared_gradient)};
  }

  HWY_INLINE RowSums bottom_row(Index row) const {
    Floats squared_gradient = splat(0);
    if constexpr (Gradient) {
      float* gradient = output(pass_.gradient, row);
      for_vectors(pass_.shape.columns, [&](int column, auto access) HWY_ATTR {
        const Floats partial = zero_if_nan(hn::Neg(load(from_above_ + column)));
        access.put(partial, gradient + column);
        squared_gradient = hn::MulAdd(partial, partial, squared_gradient);
      });
    }
    return {0, sum_lanes(squared_gradient)};
  }

  const VariationPass& pass_;
  Range rows_;
  float* here_;
  float* below_;
  float* from_above_;
  float* discard_;
};

void variation(const VariationPass& pass, Range rows, RowSums* sums) {
  if (pass.direction != nullptr) {
    VariationWalk<true, true>(pass, rows).run(sums);
  } else if (pass.gradient != nullptr) {
    VariationWalk<false, true>(pass, rows).run(sums);
  } else {
    VariationWalk<false, false>(pass, rows).run(sums);
  }
}

void dual_step(const float* image, const DualStep& dual, Range rows, Field& field) {
  const int columns = field.shape.columns;
  const Floats step = splat(dual.step);
  const Floats shrink = splat(dual.shrink);
  const bool square = dual.square;
  for (Index row = rows.begin; row < std::min<Index>(rows.end, field.shape.rows - 1); ++row) {
    const float* here = image + row * columns;
    float* across_row = field.across.data() + row * columns;
    float* down_row = field.down.data() + row * columns;
    for_vectors(columns, [&](int column, auto access) HWY_ATTR {
      const Floats pixels = access.get(here + column);
      const auto moved = [&](const float* dual_row, int neighbor) HWY_ATTR {
        const Floats difference = pixels - access.get(here + column + neighbor);
        return access.having_right_neighbor(
            shrink * hn::MulAdd(step, difference, access.get(dual_row + column)));
      };
      const Floats across = moved(across_row, 1);
      const Floats down = moved(down_row, columns);
      if (square) {
        access.put(hn::Clamp(across, splat(-1), splat(1)), across_row + column);
        access.put(hn::Clamp(down, splat(-1), splat(1)), down_row + column);
      } else {
        const Floats inverse = reciprocal_root(
            hn::Clamp(hn::MulAdd(across, across, down * down), splat(1), splat(1e38)));
        access.put(across * inverse, across_row + column);
        access.put(down * inverse, down_row + column);
      }
    });
  }
}

void add_adjoint(const float* base, float factor, const Field& field, Range rows, float* result) {
  const int columns = field.shape.columns;
  const float* across = field.across.data();
  const float* down = field.down.data();
  for (Index row = rows.begin; row < rows.end; ++row) {
    Floats before = splat(0);
    for_vectors(columns, [&](int column, auto access) HWY_ATTR {
      const Index at = row * columns + column;
      const Floats to_right = access.get(across + at);
      const Floats from_above = row > 0 ? access.get(down + at - columns) : splat(0);
      const Floats adjoint =
          (to_right - shift_in_before(before, to_right)) + (access.get(down + at) - from_above);
      access.put(hn::MulAdd(splat(factor), adjoint, access.get(base + at)), result + at);
      before = to_right;
    });
  }
}

VariationKernels make_variation_kernels() { return {variation, dual_step, add_adjoint}; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

HWY_EXPORT(make_variation_kernels);

VariationKernels variation_kernels() {
  instruction_set();  // applies the environment's cap
  return HWY_DYNAMIC_DISPATCH(make_variation_kernels)();
}

}  // namespace suptomo
#endif
