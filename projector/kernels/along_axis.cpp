// Both projections for a view whose rays run exactly along the rows or the columns. Such a ray
// meets every line alike, so only the sums of the rows or of the columns matter.

#include "core/kernels/dispatch.hpp"
#include "projector/kernels/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "projector/kernels/along_axis.cpp"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

/// Gives a zero for each cell of a line, and some more to fill the last vector.
HWY_INLINE float* cleared_cells(KernelScratch& scratch, int size) {
  std::fill_n(scratch.table.data(), size + lanes, 0.0F);
  return scratch.table.data();
}

void project_along_axis(const ViewPlan& plan, const PaddedImage& band, KernelScratch& scratch,
                        float* sums) {
  const Index size = band.columns();
  float* cells = cleared_cells(scratch, band.columns());
  for (Index row = band.image_rows().begin; row < band.image_rows().end; ++row) {
    const float* pixels = band.row(row);
    if (plan.along_axis->steep) {
      for (Index column = 0; column < size; column += lanes) {
        store(load(cells + column) + load(pixels + column), cells + column);
      }
    } else {
      Floats sum = splat(0);
      for (Index column = 0; column < size; column += lanes) {
        sum += load(pixels + column);
      }
      cells[row] = hn::GetLane(hn::SumOfLanes(floats, sum));
    }
  }
  for (const auto& [ray, cell, weight] : plan.along_axis->weights) {
    sums[ray] += weight * cells[cell];
  }
}

void back_along_axis(const ViewPlan& plan, const float* values, KernelScratch& scratch,
                     PaddedImage& band) {
  const Index size = band.columns();
  float* cells = cleared_cells(scratch, band.columns());
  for (const auto& [ray, cell, weight] : plan.along_axis->weights) {
    cells[cell] += weight * values[ray];
  }
  const bool steep = plan.along_axis->steep;
  const Index last = size / lanes * lanes;
  const auto inside = hn::FirstN(floats, size % lanes);
  for (Index row = band.image_rows().begin; row < band.image_rows().end; ++row) {
    float* pixels = band.row(row);
    const Floats of_row = hn::Set(floats, cells[row]);
    const auto sum_at = [&](Index column) HWY_ATTR {
      return load(pixels + column) + (steep ? load(cells + column) : of_row);
    };
    for (Index column = 0; column < last; column += lanes) {
      store(sum_at(column), pixels + column);
    }
    store(hn::IfThenElseZero(inside, sum_at(last)), pixels + last);
  }
}

KernelPair make_axis_kernels() { return {project_along_axis, back_along_axis}; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

KernelPair axis_kernels(InstructionSet set) { return SUPTOMO_DISPATCH(make_axis_kernels, set); }

}  // namespace suptomo
#endif
