// Each kernel here is one resampling of a step function s, which has the value source[i] from i to
// i + 1:
//
//     target[k] += factor × ∫ s over [start + k × step, start + (k + 1) × step]
//
// A projection has the voxels as its source, and its adjoint has the rows. The weights of both
// are the same overlaps.

#include "projector/kernels/columns.hpp"

#include <algorithm>
#include <cmath>

#include "core/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "projector/kernels/columns.cpp"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

struct Resampling {
  const float* source;
  int source_size;
  double start;
  double step;
  float factor;
};

/// Positions within one vector are integers with this many bits after the point.
constexpr int fraction_bits = 24;
constexpr double fixed_one = 1 << fraction_bits;

/// Handles steps of at most `Vectors`, so that a vector's sources lie in that many vectors. The
/// targets are those from `first` to `end`. Up to `size`, more may be touched, and get 0.
template <int Vectors, bool Squared>
HWY_INLINE void resample_near(const Resampling& task, int first, int end, int size, float* target) {
  const Ints offsets = hn::NearestInt(hn::Iota(floats, 0) * splat(task.step * fixed_one));
  const Ints fraction_mask = hn::Set(ints, (1 << fraction_bits) - 1);
  const Floats one = splat(fixed_one);
  const Floats width = splat(task.step * fixed_one);
  const double scale = task.factor / fixed_one;
  const Floats factor = splat(Squared ? scale * scale : scale);
  const auto weight = [](Floats overlap) HWY_ATTR { return Squared ? overlap * overlap : overlap; };

  // The vector's own position has 32 bits after the point, so that it does not drift.
  auto position = static_cast<std::int64_t>((task.start + first * task.step) * 0x1p32);
  const auto advance = static_cast<std::int64_t>(lanes * task.step * 0x1p32);
  const float* source = task.source;
  const auto next_sums = [&]() HWY_ATTR {
    const float* from = source + (position >> 32);
    const auto fraction = static_cast<std::uint32_t>(position) >> (32 - fraction_bits);
    position += advance;
    const Ints at = hn::Set(ints, static_cast<std::int32_t>(fraction)) + offsets;
    const Ints index = hn::ShiftRight<fraction_bits>(at);
    Floats head = one - hn::ConvertTo(floats, at & fraction_mask);
    head = Vectors == 1 ? lesser(head, width) : head;
    const Floats rest = width - head;
    const Floats middle = Vectors == 1 ? rest : lesser(rest, one);
    Floats sums = weight(head) * pick<Vectors>(from, index);
    sums = hn::MulAdd(weight(middle), pick<Vectors>(from + 1, index), sums);
    if constexpr (Vectors == 2) {
      sums = hn::MulAdd(weight(rest - middle), pick<Vectors>(from + 2, index), sums);
    }
    return sums;
  };
  int at = first;
  for (const int whole_end = std::min(end, size - lanes + 1); at < whole_end; at += lanes) {
    store(hn::MulAdd(factor, next_sums(), load(target + at)), target + at);
  }
  if (at < end) {
    std::array<float, lanes> last{};
    store(factor * next_sums(), last.data());
    for (int lane = 0; lane < end - at; ++lane) {
      target[at + lane] += last[lane];
    }
  }
}

/// Handles any step, one value at a time.
template <bool Squared>
void resample_far(const Resampling& task, int first, int end, float* target) {
  for (int at = first; at < end; ++at) {
    const double start = task.start + at * task.step;
    const double stop = std::min<double>(start + task.step, task.source_size);
    double from = std::max(start, 0.0);
    double sum = 0;
    for (auto index = static_cast<int>(from); from < stop; from = ++index) {
      const double weight = task.factor * (std::min(index + 1.0, stop) - from);
      sum += (Squared ? weight * weight : weight) * task.source[index];
    }
    target[at] += static_cast<float>(sum);
  }
}

/// `count` targets exist, and `size` may be touched.
template <bool Squared = false>
HWY_INLINE void resample(const Resampling& task, int count, int size, float* target) {
  // Only the targets that meet the source are visited.
  const double per_step = 1 / task.step;
  const auto within = [&](double index) {
    return static_cast<int>(std::clamp<double>(index, 0, count));
  };
  const int first = within((-task.step - task.start) * per_step + 1);
  const int end = within((task.source_size - task.start) * per_step + 1);
  if (first >= end) {
    return;
  }
  if (task.step <= 1) {
    resample_near<1, Squared>(task, first, end, size, target);
  } else if (task.step > 2) {
    resample_far<Squared>(task, first, end, target);
  } else {
    resample_near<2, Squared>(task, first, end, size, target);
  }
}

HWY_INLINE Resampling onto_rows(const Crossing& crossing, const float* voxels, int slices) {
  const double step = 1 / crossing.magnification;
  return {voxels, slices, -crossing.top * step, step,
          static_cast<float>(crossing.length * crossing.magnification)};
}

/// The columns of a path lie far apart in memory, so the processor cannot guess the next one.
HWY_INLINE void fetch_ahead(std::span<const Crossing> path, std::size_t now, const float* volume,
                            int slices) {
  constexpr int floats_per_line = 16;
  constexpr int longest_fetch = 512;
  if (now + 2 < path.size()) {
    const float* column = volume + path[now + 2].first_voxel;
    for (int slice = 0; slice < std::min(slices, longest_fetch); slice += floats_per_line) {
      __builtin_prefetch(column + slice);
    }
  }
}

void project_path(std::span<const Crossing> path, ColumnSizes sizes, const float* volume,
                  float* voxels, float* sums) {
  for (std::size_t now = 0; now < path.size(); ++now) {
    std::copy_n(volume + path[now].first_voxel, sizes.slices, voxels);
    fetch_ahead(path, now, volume, sizes.slices);
    resample(onto_rows(path[now], voxels, sizes.slices), sizes.rows, sizes.rows + lanes, sums);
  }
}

void square_path(std::span<const Crossing> path, ColumnSizes sizes, const float* ones,
                 float* sums) {
  for (const Crossing& crossing : path) {
    resample<true>(onto_rows(crossing, ones, sizes.slices), sizes.rows, sizes.rows + lanes, sums);
  }
}

void spread_path(std::span<const Crossing> path, ColumnSizes sizes, const float* values,
                 float* volume) {
  for (std::size_t now = 0; now < path.size(); ++now) {
    const auto [first_voxel, length, magnification, top] = path[now];
    fetch_ahead(path, now, volume, sizes.slices);
    resample({values, sizes.rows, top, magnification, length}, sizes.slices, sizes.slices,
             volume + first_voxel);
  }
}

ColumnKernels make_column_kernels() { return {project_path, square_path, spread_path}; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

ColumnKernels column_kernels(InstructionSet set) {
  return SUPTOMO_DISPATCH(make_column_kernels, set);
}

}  // namespace suptomo
#endif
