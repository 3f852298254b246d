#include "solvers/criteria/field_kernels.hpp"

#include "core/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/criteria/field_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.hpp"
#include "solvers/criteria/elliptic_step-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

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

using Pair = EllipticStep::Pair;

/// Replaces each vector of the field by update(vector, differences). Both go right and down.
template <class Update>
HWY_INLINE void update_field(const float* image, Range rows, Field& field, const Update& update) {
  const int columns = field.shape.columns;
  for (Index row = rows.begin; row < std::min<Index>(rows.end, field.shape.rows - 1); ++row) {
    const float* here = image + row * columns;
    float* across_row = field.across.data() + row * columns;
    float* down_row = field.down.data() + row * columns;
    for_vectors(columns, [&](int column, auto access) HWY_ATTR {
      const Floats pixels = access.get(here + column);
      const Pair updated =
          update(Pair{access.get(across_row + column), access.get(down_row + column)},
                 Pair{pixels - access.get(here + column + 1),
                      pixels - access.get(here + column + columns)});
      access.put(access.having_right_neighbor(updated[0]), across_row + column);
      access.put(access.having_right_neighbor(updated[1]), down_row + column);
    });
  }
}

HWY_INLINE Pair within_unit_circle(const Pair& p) {
  const Floats inverse = splat(0.5) * two_over_root(hn::Clamp(hn::MulAdd(p[0], p[0], p[1] * p[1]),
                                                              splat(1), splat(1e38)));
  return {p[0] * inverse, p[1] * inverse};
}

void dual_step(const float* image, const DualStep& dual, Range rows, Field& field) {
  if (dual.ellipse.minor < 1) {
    const EllipticStep elliptic(dual.ellipse, dual.step);
    update_field(image, rows, field, [&](const Pair& p, const Pair& differences) HWY_ATTR {
      return elliptic.to_field(within_unit_circle(elliptic.moved(p, differences)));
    });
    return;
  }
  const Floats step = splat(dual.step);
  const Floats shrink = splat(dual.shrink);
  const bool square = dual.square;
  update_field(image, rows, field, [&](const Pair& p, const Pair& differences) HWY_ATTR {
    const Pair moved{shrink * hn::MulAdd(step, differences[0], p[0]),
                     shrink * hn::MulAdd(step, differences[1], p[1])};
    return square ? Pair{hn::Clamp(moved[0], splat(-1), splat(1)),
                         hn::Clamp(moved[1], splat(-1), splat(1))}
                  : within_unit_circle(moved);
  });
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

FieldKernels make_field_kernels() { return {dual_step, add_adjoint}; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

FieldKernels field_kernels(InstructionSet set) { return SUPTOMO_DISPATCH(make_field_kernels, set); }

}  // namespace suptomo
#endif
