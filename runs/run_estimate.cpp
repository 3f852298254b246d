#include "runs/run_estimate.hpp"

#include <chrono>
#include <suptomo/machine.hpp>

namespace suptomo {
namespace {

/// Gives the seconds that one thread takes to project one pixel in one view.
double seconds_per_pixel_view() {
  const Grid grid{256};
  const PixelProjector projector({even_angles(16, {5}, {185}), grid.size}, grid);
  const Vector image = Vector::Ones(grid.pixels());
  const int all_threads = threads();
  set_threads(1);
  double least = INFINITY;
  for (int round = 0; round < 5; ++round) {
    const auto start = std::chrono::steady_clock::now();
    std::ignore = projector.forward(image);
    least = std::min(
        least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  set_threads(all_threads);
  return least / static_cast<double>(grid.pixels() * projector.views());
}

/// What a method costs for each measurement that is read, for each voxel, and for each voxel and
/// view. They are measured multiples of seconds_per_pixel_view().
struct MethodCosts {
  double measurement;
  double voxel;
  double voxel_view;
};

constexpr MethodCosts gridding_costs{350, 450, 0};
constexpr MethodCosts feldkamp_costs{60, 100, 2};
constexpr MethodCosts slice_fit_costs{4'000, 30'000, 40};
constexpr MethodCosts volume_fit_costs{4'000, 28'000, 150};

}  // namespace

std::optional<double> likely_seconds(const ScanRun& run) {
  const ExaminedScan& scan = run.scan();
  if (!scan.source.geometry.is_circle() ||
      (!scan.method.is_direct() && (!scan.method.corrections || scan.method.recipe.epsilon))) {
    return std::nullopt;
  }
  const Acquisition& stack = scan.source.geometry;
  const MethodCosts costs = scan.is_streamed()        ? feldkamp_costs
                            : scan.method.is_direct() ? gridding_costs
                            : scan.source.joined      ? volume_fit_costs
                                                      : slice_fit_costs;
  const std::vector<VolumeSlab> slabs =
      scan.source.joined ? run.memory().slabs : std::vector<VolumeSlab>{{scan.wanted_slices(), {}}};
  double work = 0;
  for (const VolumeSlab& slab : slabs) {
    const FitRegion region = slab_region(stack, scan.grid, scan.survey.region, slab.slices);
    const Index voxels = scan.method.is_direct()
                             ? scan.patch.shape.size() * slab.slices.size()
                             : region.widened(slab_of(scan.grid, slab.slices)).voxels();
    work +=
        costs.measurement * static_cast<double>(region.rows.size() * stack.plane.shape().size()) +
        (costs.voxel + costs.voxel_view * stack.plane.views()) * static_cast<double>(voxels);
  }
  return work * seconds_per_pixel_view() / threads();
}

std::string seconds_in_words(double seconds) {
  const auto [amount, unit] = seconds < 90     ? std::pair(std::max(seconds, 1.0), "s")
                              : seconds < 5400 ? std::pair(seconds / 60, "minutes")
                                               : std::pair(seconds / 3600, "hours");
  return fmt::format("{:.0f} {}", amount, unit);
}

}  // namespace suptomo
