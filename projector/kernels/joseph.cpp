// A sample at the place (a, b) of a plane is Σ w(a − i) w(b − k) x[i, k]. The trapezoid w(d) is ½
// at |d| = ½, and has the ray's sharpness for its slope. That is also right at the faces of the
// volume, where the four voxels that are looked at are moved inward.

#include "projector/kernels/joseph.hpp"

#include <algorithm>
#include <cstddef>

#include "core/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "projector/kernels/joseph.cpp"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

static_assert(joseph_padding % lanes == 0);

/// Gives the step to an axis's next voxel. An axis of one voxel takes that again, without weight.
HWY_INLINE int next_along(VoxelAxis axis) { return axis.length > 1 ? axis.stride : 0; }

/// Gives the offset of the lower of the two voxels about each place, and sets both weights.
HWY_INLINE Ints split_place(Floats place, Floats sharpness, VoxelAxis axis, Floats& lower,
                            Floats& upper) {
  const Floats zero = hn::Zero(floats);
  const Ints index = whole_part(hn::Min(hn::Max(place, zero), splat(std::max(axis.length - 2, 0))));
  const Floats beyond = place - hn::ConvertTo(floats, index);
  const auto weight_at = [&](Floats distance, Floats highest) HWY_ATTR {
    const Floats half = splat(0.5);
    return hn::Min(hn::Max(hn::MulAdd(half - hn::Abs(distance), sharpness, half), zero), highest);
  };
  lower = weight_at(beyond, splat(1));
  upper = weight_at(beyond - splat(1), splat(axis.length > 1 ? 1 : 0));
  return index * hn::Set(ints, axis.stride);
}

/// Calls use(ray, plane's offset, offsets, four weights) for each vector of rays in each plane that
/// some of them meet. The first two weights are those along the first axis across.
template <class Use>
HWY_INLINE void for_each_sample(const RayRun& run, const Use& use) {
  const VoxelAxis first = run.axes[1];
  const VoxelAxis second = run.axes[2];
  const std::array<const float*, 2> starts = run.starts;
  const std::array<const float*, 2> slopes = run.slopes;
  const std::array<const float*, 2> sharpness = run.sharpness;
  const int count = run.count;
  for (int plane = run.first_plane; plane < run.end_plane; ++plane) {
    const Floats steps = splat(plane - run.first_plane);
    const std::ptrdiff_t plane_offset = std::ptrdiff_t{plane} * run.axes[0].stride;
    for (int ray = 0; ray < count; ray += lanes) {
      const Floats a = hn::MulAdd(steps, load(slopes[0] + ray), load(starts[0] + ray));
      const Floats b = hn::MulAdd(steps, load(slopes[1] + ray), load(starts[1] + ray));
      const auto inside = hn::And(
          hn::Lt(hn::Abs(a - splat((first.length - 1) / 2.0)), splat((first.length + 1) / 2.0)),
          hn::Lt(hn::Abs(b - splat((second.length - 1) / 2.0)), splat((second.length + 1) / 2.0)));
      if (hn::AllFalse(floats, inside)) {
        continue;
      }
      Floats a0 = a, a1 = a, b0 = b, b1 = b;
      Ints offsets = split_place(a, load(sharpness[0] + ray), first, a0, a1) +
                     split_place(b, load(sharpness[1] + ray), second, b0, b1);
      if (!hn::AllTrue(floats, inside)) {
        // A ray outside has no weight. It takes a neighbor's voxels, which no other thread has.
        const auto kept = hn::RebindMask(ints, inside);
        offsets =
            hn::IfThenElse(kept, offsets, hn::MaxOfLanes(ints, hn::IfThenElseZero(kept, offsets)));
        a0 = hn::IfThenElseZero(inside, a0);
        a1 = hn::IfThenElseZero(inside, a1);
      }
      use(ray, plane_offset, offsets, a0, a1, b0, b1);
    }
  }
}

void project_run(const RayRun& run, const float* volume, float* sums) {
  const int next_a = next_along(run.axes[1]);
  const int next_b = next_along(run.axes[2]);
  for_each_sample(run, [&](int ray, std::ptrdiff_t plane, Ints offsets, Floats a0, Floats a1,
                           Floats b0, Floats b1) HWY_ATTR {
    const auto along_a = [&](const float* from) HWY_ATTR {
      return hn::MulAdd(a0, hn::GatherIndex(floats, from, offsets),
                        a1 * hn::GatherIndex(floats, from + next_a, offsets));
    };
    Floats sum = hn::MulAdd(b0, along_a(volume + plane), load(sums + ray));
    if (next_b != 0) {
      sum = hn::MulAdd(b1, along_a(volume + plane + next_b), sum);
    }
    store(sum, sums + ray);
  });
}

void square_run(const RayRun& run, float* sums) {
  for_each_sample(run, [&](int ray, std::ptrdiff_t /*plane*/, Ints /*offsets*/, Floats a0,
                           Floats a1, Floats b0, Floats b1) HWY_ATTR {
    store(hn::MulAdd(a0 * a0 + a1 * a1, b0 * b0 + b1 * b1, load(sums + ray)), sums + ray);
  });
}

void spread_run(const RayRun& run, const float* values, float* volume) {
  const int next_a = next_along(run.axes[1]);
  const int next_b = next_along(run.axes[2]);
  for_each_sample(run, [&](int ray, std::ptrdiff_t plane, Ints offsets, Floats a0, Floats a1,
                           Floats b0, Floats b1) HWY_ATTR {
    // Neighboring rays share voxels, so their shares are added one by one.
    std::array<std::int32_t, lanes> places;
    hn::StoreU(offsets, ints, places.data());
    const auto along_a = [&](Floats share, float* to) HWY_ATTR {
      std::array<float, lanes> lower;
      std::array<float, lanes> upper;
      store(share * a0, lower.data());
      store(share * a1, upper.data());
      for (int lane = 0; lane < lanes; ++lane) {
        to[places[lane]] += lower[lane];
        to[places[lane] + next_a] += upper[lane];
      }
    };
    along_a(b0 * load(values + ray), volume + plane);
    if (next_b != 0) {
      along_a(b1 * load(values + ray), volume + plane + next_b);
    }
  });
}

JosephKernels make_joseph_kernels() { return {project_run, square_run, spread_run}; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

JosephKernels joseph_kernels(InstructionSet set) {
  return SUPTOMO_DISPATCH(make_joseph_kernels, set);
}

}  // namespace suptomo
#endif
