#pragma once

#include <suptomo/geometry.hpp>

namespace suptomo {

/// Weighted views over half a turn, as the columns of a table.
struct ParallelViews {
  ScanGeometry geometry;
  Eigen::ArrayXXf views;
};

/// The parallel rays lie so much closer together than the fan's do at the axis. The second
/// interpolation then blurs no more than the sum over a fan's own rays does.
inline constexpr double rebinned_pitch = 0.8;

/// Says whether the views are evenly spaced, and so many that the way through parallel rays is
/// several times as fast.
bool rebinning_pays(const ScanGeometry& geometry);

/// Sorts the rays of a fan, with their RayWeights, into parallel views that give the same image.
ParallelViews rebin_to_parallel(const ScanGeometry& fan, const Eigen::ArrayXXf& views);

}  // namespace suptomo
