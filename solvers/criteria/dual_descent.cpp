// One step after another would fetch four images from memory in each. But a row needs only its two
// neighbors, so all steps go down the image together, each one row behind the step before it.
//
// Near the seam between two threads' shares, each step has to leave out one more row than the last.
// These wedges are filled in afterward. The bits are those of one whole step after another.

#include "solvers/criteria/dual_descent.hpp"

namespace suptomo {
namespace {

/// A step takes this many rows before it is the next one's turn.
constexpr Index rows_at_once = 4;

Range overlap(Range one, Range other) {
  return {std::max(one.begin, other.begin), std::min(one.end, other.end)};
}

}  // namespace

void descend_dual(const Vector& x, float factor, const DualStep& dual, int steps, Field& field,
                  Vector& smoothed) {
  const FieldKernels kernels = field_kernels();
  const Range all{0, field.shape.rows};
  const auto take = [&](int step, Range to_smooth, Range to_move) {
    kernels.add_adjoint(x.data(), factor, field, overlap(to_smooth, all), smoothed.data());
    if (step < steps) {
      kernels.dual_step(smoothed.data(), dual, overlap(to_move, all), field);
    }
  };
  const Index wedge_rows = 2 * (Index{steps} + 1);
  parallel(std::min(all.end / wedge_rows, x.size() / values_per_thread), [&](const Worker& worker) {
    const Range share = worker.share(all.end);
    // At the image's edges no row is left out.
    const Index first = share.begin == 0 ? -steps : share.begin;
    const Index end = share.end == all.end ? all.end + steps : share.end;
    for (Index top = share.begin; top < end; top += rows_at_once) {
      for (int step = 0; step <= steps; ++step) {
        const Index begin = top - step;
        take(step, overlap({begin, begin + rows_at_once}, {first + step, end - step}),
             overlap({begin - 1, begin - 1 + rows_at_once}, {first + step, end - step - 1}));
      }
    }
    worker.wait_for_team();
    for (int step = 0; step <= steps && share.end < all.end; ++step) {
      take(step, {end - step, end + step}, {end - step - 1, end + step});
    }
  });
}

}  // namespace suptomo
