#include "projector/kernels/sparse_rows.hpp"

#include "core/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "projector/kernels/sparse_rows.cpp"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

float dot_single_columns(const SparseRow& row, const float* x) {
  Floats sums = hn::Zero(floats);
  Index at = 0;
  for (; at + lanes <= row.count; at += lanes) {
    const Floats values = hn::GatherIndex(floats, x, hn::LoadU(ints, row.columns + at));
    sums = hn::MulAdd(load(row.weights + at), values, sums);
  }
  float rest = 0;
  for (; at < row.count; ++at) {
    rest += row.weights[at] * x[row.columns[at]];
  }
  return hn::GetLane(hn::SumOfLanes(floats, sums)) + rest;
}

void add_single_columns(const SparseRow& row, float factor, float* x) {
  for (Index at = 0; at < row.count; ++at) {
    x[row.columns[at]] += factor * row.weights[at];
  }
}

/// One vector holds a group, except without vector instructions.
inline constexpr hn::CappedTag<float, wide_group> group_floats;
inline constexpr int group_lanes = static_cast<int>(hn::MaxLanes(group_floats));

float dot_wide_groups(const SparseRow& row, const float* x) {
  const auto with_group = [&](Index group, auto sums) HWY_ATTR {
    for (int lane = 0; lane < wide_group; lane += group_lanes) {
      sums = hn::MulAdd(hn::LoadU(group_floats, row.weights + wide_group * group + lane),
                        hn::LoadU(group_floats, x + row.columns[group] + lane), sums);
    }
    return sums;
  };
  // Three sums, so that no addition waits for the one before it.
  auto first = hn::Zero(group_floats);
  auto second = first;
  auto third = first;
  Index group = 0;
  for (; group + 3 <= row.count; group += 3) {
    first = with_group(group, first);
    second = with_group(group + 1, second);
    third = with_group(group + 2, third);
  }
  for (; group < row.count; ++group) {
    first = with_group(group, first);
  }
  return hn::GetLane(hn::SumOfLanes(group_floats, first + (second + third)));
}

void add_wide_groups(const SparseRow& row, float factor, float* x) {
  const auto factors = hn::Set(group_floats, factor);
  const SparseRow own = row;  // The stores below cannot change a copy.
  for (Index group = 0; group < own.count; ++group) {
    for (int lane = 0; lane < wide_group; lane += group_lanes) {
      float* values = x + own.columns[group] + lane;
      const auto weights = hn::LoadU(group_floats, own.weights + wide_group * group + lane);
      hn::StoreU(hn::MulAdd(factors, weights, hn::LoadU(group_floats, values)), group_floats,
                 values);
    }
  }
}

SparseRowKernels make_single_column_kernels() { return {dot_single_columns, add_single_columns}; }
SparseRowKernels make_wide_group_kernels() { return {dot_wide_groups, add_wide_groups}; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

SparseRowKernels sparse_row_kernels(int group, InstructionSet set) {
  return group == 1 ? SUPTOMO_DISPATCH(make_single_column_kernels, set)
                    : SUPTOMO_DISPATCH(make_wide_group_kernels, set);
}

}  // namespace suptomo
#endif
