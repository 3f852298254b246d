#pragma once

// What the kernels need to know of one view, worked out once. The words line, cell, steep and flat
// are those of Track. A lane is one element of a vector register, and a window is a run of
// consecutive values that is loaded into one or two registers.

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "projector/kernels/sheared_rows.hpp"
#include "projector/track.hpp"

namespace suptomo {

/// The rays first, first + stride, … of a view.
struct RaySet {
  int view = 0;
  int first = 0;
  int stride = 1;
};

/// A position in fixed point, with 32 binary places.
using Fixed = std::int64_t;
inline constexpr double fixed_one = 4294967296.0;
inline Fixed to_fixed(double value) { return static_cast<Fixed>(value * fixed_one); }

/// Lanes hold positions with as many binary places as a float's mantissa has.
inline constexpr int lane_places = 23;
inline constexpr double lane_one = 1 << lane_places;

/// Each ray of a group has two lanes: for the lower and the upper of the two cells that it may meet
/// in a line. Its position is the upper end of its passage through the line.
struct alignas(64) GroupLanes {
  /// The position in the middle line, measured from the start of the window, and its change per
  /// line. Both are times lane_one.
  std::array<float, max_lanes> offset{}, drift{};
  std::array<float, max_lanes> ramp{};       ///< 1 + the width of the passage, in cells
  std::array<float, max_lanes / 2> scale{};  ///< Turns the kernel's sums into line integrals.
};

/// Neighboring rays, whose cells in a batch of lines fit into one window.
struct RayGroup {
  /// Where the window starts in line 0.
  Fixed window = 0;
  /// The slope of the lowest ray, which the window follows.
  Fixed slope = 0;
  /// How many cells of the window are in use.
  float width = 0;
  /// The index of its GroupLanes. Parallel rays share one.
  int lanes = 0;
  /// The number of the lowest ray.
  int first = 0;
  std::int16_t count = 0;
  /// What is added to the number of a ray to get the next higher one.
  std::int16_t step = 1;
};

/// The function origin + per_column × column + per_row × row.
struct Affine {
  double origin = 0;
  double per_column = 0;
  double per_row = 0;

  [[nodiscard]] double at(double row, double column) const {
    return origin + per_column * column + per_row * row;
  }
};

/// A pixel's weight as a function of its distance d from a ray: flat up to `top`, zero from `foot`.
struct Trapezoid {
  float top = 0;
  float foot = 0;
};

/// Arrays over the rays have this many zeros at both ends.
inline constexpr int ray_margin = 64;

/// Gives the place from which to load a window of rays that begins at `first`. A window that misses
/// the detector is loaded from a margin, and so holds zeros.
template <class Ray>
Ray clamp_to_margins(Ray first, int rays) {
  return std::clamp<Ray>(first, -ray_margin, rays);
}

/// A ray that is traced pixel by pixel in double precision, because the vector kernels would get it
/// wrong: it runs almost along a pixel edge, or barely clips a corner of the grid. Such rays are
/// few.
struct TracedRay {
  int ray;
  Track track;
};

/// How parallel rays are followed down the columns of a sheared image.
struct Shear {
  /// If rows shift by more pixels than this from one to the next, few of them share a column.
  static constexpr int widest_shift = 21;

  /// Rows are shifted by whole pixels, and sorted into this many groups, the phases, by the
  /// fraction of a pixel that is left over. With 0 there is no shear.
  int phases = 0;
  /// The most rays that a sheared column can meet within one phase.
  int rays = 0;
  /// Whether a phase is narrower than the footprint's top, so that no column reaches both ramps.
  bool one_ramp = false;
};

/// A view whose rays all run exactly along the columns, or all along the rows.
struct AxisView {
  /// The weight of a cell in a ray, which is the same in every line.
  struct Weight {
    int ray;
    int cell;
    float weight;
  };

  bool steep = true;
  std::vector<Weight> weights{};
};

struct ViewPlan {
  RaySet set;
  int rays = 0;
  std::vector<TracedRay> traced;
  bool all_traced = false;

  std::optional<AxisView> along_axis;
  Shear shear;
  ShearedRows sheared_rows;

  // Without a shear, the forward kernel follows these groups of rays.
  std::vector<RayGroup> steep;
  std::vector<RayGroup> flat;
  std::vector<GroupLanes> lanes;

  // The back kernel goes by pixel. The center of a pixel falls on ray number lateral / depth.
  Affine lateral;
  Affine depth{.origin = 1};
  /// For parallel rays, a weight on the ramp of the footprint is parallel_scale × (foot − d).
  Trapezoid footprint;
  float parallel_scale = 1;
  /// A fan: weight = scale × clamp(foot − |lateral − ray × depth|, 0, plateau). The feet and the
  /// plateaus go on into the margins.
  std::vector<float> scales, feet, plateaus;

  [[nodiscard]] bool is_sheared() const { return shear.phases > 0; }
  [[nodiscard]] bool is_fan() const { return !scales.empty(); }
};

/// How much a fan's foot and plateau grow from one ray to the next.
struct FootprintTrend {
  double foot;
  double plateau;
};

/// Gives the trend if it is the same for all rays between these two. It changes where the rays pass
/// the direction of an axis or a diagonal.
std::optional<FootprintTrend> footprint_trend(const ViewPlan& plan, double first, double last);

/// Plans a set of rays for vectors of `lanes` floats.
ViewPlan plan_view(const ScanGeometry& geometry, const Grid& grid, RaySet set, int lanes);

}  // namespace suptomo
