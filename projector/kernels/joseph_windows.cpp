// Joseph's weights for rays that stand nearly above one another. Such a group meets only a few
// columns of voxels in each plane, and within one vector's length of each. So whole windows are
// loaded and stored, and nothing is gathered or scattered. Here a is a ray's place across the
// columns, and b its place along them.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "core/kernels/dispatch.hpp"
#include "projector/kernels/joseph.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "projector/kernels/joseph_windows.cpp"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

/// A group goes through so many planes before the next one does, which then finds them in the
/// cache.
constexpr int planes_at_once = 24;

/// Consecutive rays that fit in one window, in some planes. Other lanes hold anything.
struct RayGroup {
  HWY_INLINE RayGroup(const RayRun& run, int ray, int from_step, int to_step)
      : a_start(load(run.starts[0] + ray)),
        a_slope(load(run.slopes[0] + ray)),
        b_start(load(run.starts[1] + ray)),
        b_slope(load(run.slopes[1] + ray)),
        sharpness(load(run.sharpness[0] + ray)),
        count(std::min(lanes, run.count - ray)) {
    const auto span = [&](int step) {
      const int last = ray + count - 1;
      return std::abs(run.starts[1][last] - run.starts[1][ray] +
                      static_cast<float>(step) * (run.slopes[1][last] - run.slopes[1][ray]));
    };
    while (count > 1 && std::max(span(from_step), span(to_step)) > lanes - 2.01F) {
      --count;
    }
    for (int end = 0; end < 4; ++end) {
      end_starts.at(end) = run.starts.at(end / 2)[ray + end % 2 * (count - 1)];
      end_slopes.at(end) = run.slopes.at(end / 2)[ray + end % 2 * (count - 1)];
    }
    const auto change = [&](int end) {
      return end_starts.at(end + 1) - end_starts.at(end) +
             static_cast<float>(from_step) * (end_slopes.at(end + 1) - end_slopes.at(end));
    };
    to_next = std::lround(std::clamp<float>(change(0), -lanes, lanes)) * run.axes[1].stride +
              (change(2) < 0 ? -lanes : 2 * lanes - 2);
  }

  [[nodiscard]] HWY_INLINE Floats own(Floats values) const {
    return hn::IfThenElseZero(hn::FirstN(floats, count), values);
  }

  /// Gives the rays' weights in one column.
  [[nodiscard]] HWY_INLINE Floats weights_in(Floats a, Floats column) const {
    const Floats half = splat(0.5);
    return hn::Min(
        hn::Max(hn::MulAdd(half - hn::Abs(a - column), sharpness, half), hn::Zero(floats)),
        splat(1));
  }

  Floats a_start, a_slope, b_start, b_slope, sharpness;
  int count;
  /// These are a of the first and of the last ray, and then b of both.
  std::array<float, 4> end_starts{};
  std::array<float, 4> end_slopes{};
  /// The way from this group's windows to the far ends of the next one's, which are fetched early.
  std::ptrdiff_t to_next = 0;
};

/// The voxels that a group meets in one plane.
struct Window {
  HWY_INLINE Window(const RayRun& run, const RayGroup& group, int step) {
    const auto steps = static_cast<float>(step);
    const auto place = [&](int end) {
      return group.end_starts[end] + steps * group.end_slopes[end];
    };
    // This rounds down, and keeps far places within what an int holds.
    const auto below = [](float at) {
      return static_cast<int>(std::clamp(at, -2.0F, 1e6F) + 2) - 2;
    };
    b_first = place(2);
    b_last = place(3);
    const int top = below(std::min(b_first, b_last));
    first_slice = std::clamp(top, 0, run.axes[2].length - lanes);
    first_column = std::max(below(std::min(place(0), place(1))), 0);
    end_column = std::min(below(std::max(place(0), place(1))) + 2, run.axes[1].length);
    is_empty =
        first_column >= end_column || top >= run.axes[2].length || std::max(b_first, b_last) <= -1;
    offset = std::ptrdiff_t{run.first_plane + step} * run.axes[0].stride +
             std::ptrdiff_t{first_column} * run.axes[1].stride + first_slice;
  }

  float b_first, b_last;
  int first_slice, first_column, end_column;
  bool is_empty;
  std::ptrdiff_t offset;
};

/// Calls use(ray, group, first step, last step). Steps count planes from the run's first.
template <class Use>
HWY_INLINE void for_each_group(const RayRun& run, const Use& use) {
  const int steps = run.end_plane - run.first_plane;
  for (int first = 0; first < steps; first += planes_at_once) {
    const int last = std::min(first + planes_at_once, steps) - 1;
    for (int ray = 0; ray < run.count;) {
      const RayGroup group(run, ray, first, last);
      use(ray, group, first, last);
      ray += group.count;
    }
  }
}

HWY_INLINE Floats hat(Floats distance) {
  return hn::Max(splat(1) - hn::Abs(distance), hn::Zero(floats));
}

void project_windows(const RayRun& run, const float* volume, float* sums) {
  const std::ptrdiff_t stride = run.axes[1].stride;
  for_each_group(run, [&](int ray, const RayGroup& group, int first, int last) HWY_ATTR {
    Floats sum = hn::Zero(floats);
    for (int step = first; step <= last; ++step) {
      const Window window(run, group, step);
      if (window.is_empty) {
        continue;
      }
      const Floats a = hn::MulAdd(splat(step), group.a_slope, group.a_start);
      const Floats b =
          hn::MulAdd(splat(step), group.b_slope, group.b_start) - splat(window.first_slice);
      const Ints upper = whole_part(hn::Min(hn::Max(b, hn::Zero(floats)), splat(lanes - 2)));
      const Ints lower = upper + hn::Set(ints, 1);
      Floats of_upper = hn::Zero(floats);
      Floats of_lower = of_upper;
      Floats place = splat(window.first_column);
      const float* from = volume + window.offset;
      for (int column = window.first_column; column < window.end_column; ++column, from += stride) {
        const Floats weights = group.weights_in(a, place);
        const Floats voxels = load(from);
        __builtin_prefetch(from + group.to_next);
        of_upper = hn::MulAdd(weights, pick(voxels, upper), of_upper);
        of_lower = hn::MulAdd(weights, pick(voxels, lower), of_lower);
        place += splat(1);
      }
      const Floats beyond = b - hn::ConvertTo(floats, upper);
      sum += hn::MulAdd(hat(beyond), of_upper, hat(beyond - splat(1)) * of_lower);
    }
    store(load(sums + ray) + group.own(sum), sums + ray);
  });
}

/// Gives how far the rays' b can be from even steps between the first and the last.
HWY_INLINE float unevenness(const RayRun& run, const RayGroup& group, int step) {
  const Window window(run, group, step);
  const float gap =
      (window.b_last - window.b_first) / static_cast<float>(std::max(group.count - 1, 1));
  const Floats even = hn::MulAdd(hn::Iota(floats, 0), splat(gap), splat(window.b_first));
  const Floats b = hn::MulAdd(splat(step), group.b_slope, group.b_start);
  return hn::GetLane(hn::MaxOfLanes(floats, group.own(hn::Abs(b - even))));
}

/// Here the lanes are a window's voxels. Each looks at the few rays that can be within one of it.
void spread_windows(const RayRun& run, const float* values, float* volume) {
  constexpr int at_once = 3;
  const std::ptrdiff_t stride = run.axes[1].stride;
  for_each_group(run, [&](int ray, const RayGroup& group, int first, int last) HWY_ATTR {
    const Floats own_values = group.own(load(values + ray));
    const float reach =
        1.001F + std::max(unevenness(run, group, first), unevenness(run, group, last));
    const auto last_ray = static_cast<float>(group.count - 1);
    for (int step = first; step <= last; ++step) {
      const Window window(run, group, step);
      if (window.is_empty) {
        continue;
      }
      const Floats a = hn::MulAdd(splat(step), group.a_slope, group.a_start);
      const Floats b = hn::MulAdd(splat(step), group.b_slope, group.b_start);
      const Floats slices = hn::Iota(floats, 0) + splat(window.first_slice);
      const float span = window.b_last - window.b_first;
      // If the rays are nearly in one place, every voxel looks at all of them.
      const bool looks_at_all = std::abs(span) <= 2 * reach;
      const float rays_per_slice = looks_at_all ? 0 : last_ray / span;
      const float rays_in_reach = reach * std::abs(rays_per_slice);
      const int looks = looks_at_all ? group.count : static_cast<int>(2 * rays_in_reach) + 1;
      const Floats nearest = (slices - splat(window.b_first)) * splat(rays_per_slice);
      Ints next = whole_part(hn::Ceil(
          hn::Min(hn::Max(nearest - splat(rays_in_reach), hn::Zero(floats)), splat(lanes))));
      for (int look = 0; look < looks; look += at_once) {
        std::array<Ints, at_once> rays{};
        std::array<Floats, at_once> shares{};
        for (int each = 0; each < at_once; ++each) {
          rays[each] = next;
          const auto exists = hn::RebindMask(floats, hn::Lt(next, hn::Set(ints, group.count)));
          shares[each] = hn::IfThenElseZero(exists, hat(pick(b, next) - slices));
          next += hn::Set(ints, 1);
        }
        Floats place = splat(window.first_column);
        float* to = volume + window.offset;
        for (int column = window.first_column; column < window.end_column; ++column, to += stride) {
          const Floats given = own_values * group.weights_in(a, place);
          Floats voxels = load(to);
          __builtin_prefetch(to + group.to_next);
          for (int each = 0; each < at_once; ++each) {
            voxels = hn::MulAdd(shares[each], pick(given, rays[each]), voxels);
          }
          store(voxels, to);
          place += splat(1);
        }
      }
    }
  });
}

WindowKernels make_window_kernels() {
  return lanes > 1 ? WindowKernels{project_windows, spread_windows} : WindowKernels{};
}

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

WindowKernels window_kernels(InstructionSet set) {
  return SUPTOMO_DISPATCH(make_window_kernels, set);
}

}  // namespace suptomo
#endif
