#include <suptomo/operators.hpp>

#include "core/kernels/trial.hpp"
#include "projector/kernels/band_pass.hpp"

namespace suptomo {
namespace {

std::string kind_of(const ViewPlan& plan) {
  if (plan.along_axis) {
    return "along an axis";
  }
  if (plan.all_traced) {
    return "traced";
  }
  return plan.is_fan() ? "fan" : plan.is_sheared() ? "sheared" : "parallel";
}

/// Projects and back-projects each view, with the kernels and with the rows of PlainProjector.
void try_views(KernelTrial& trial, const ScanGeometry& geometry, const Grid& grid) {
  const Kernels kernels(trial.set());
  const PlainProjector twin(geometry, grid);
  const Vector image = trial.values(grid.pixels());
  const Vector data = trial.values(geometry.rays);
  std::vector<Weight> row;
  for (int view = 0; view < geometry.views(); ++view) {
    Eigen::VectorXd plain_integrals = Eigen::VectorXd::Zero(geometry.rays);
    Eigen::VectorXd plain_spread = Eigen::VectorXd::Zero(grid.pixels());
    for (int ray = 0; ray < geometry.rays; ++ray) {
      twin.row(twin.first_row(view) + ray, row);
      for (const auto& [pixel, weight] : row) {
        plain_integrals[ray] += weight * image[pixel];
        plain_spread[pixel] += weight * data[ray];
      }
    }

    const ViewPlan plan = plan_view(geometry, grid, {.view = view}, kernels.forward.lanes);
    const std::array<const ViewPlan*, 1> plans = {&plan};
    Vector integrals;
    Vector spread(grid.pixels());
    const auto exchange = [&](const ViewPlan& /*plan*/, float* values) {
      integrals = Vector::Map(values, geometry.rays);
      Vector::Map(values, geometry.rays) = data;
    };
    run_band_pass({.plans = plans, .input = &image, .exchange = exchange}, kernels, grid,
                  geometry.rays);
    trial.compare("pixels: forward, " + kind_of(plan), integrals, plain_integrals);
    run_band_pass({.plans = plans, .output = &spread, .exchange = exchange}, kernels, grid,
                  geometry.rays);
    trial.compare("pixels: back, " + kind_of(plan), spread, plain_spread);
  }
}

void try_pixel_kernels(KernelTrial& trial) {
  const Grid grid{trial.length(33)};  // This is one band, and so one thread.
  const double size = grid.size;
  const Degrees steep{trial.between(10, 40)};
  const Degrees flat{trial.between(100, 130)};
  const auto scan = [&](std::vector<Degrees> angles, double spacing, std::optional<FanBeam> fan) {
    const int rays = static_cast<int>(1.5 * size / spacing);
    return ScanGeometry{.angles = std::move(angles), .rays = rays, .spacing = spacing, .fan = fan};
  };
  try_views(trial, scan({Degrees{0}, Degrees{90}, steep, flat}, trial.between(1, 1.5), {}), grid);
  // Rays that are closer than the pixels are not sheared.
  try_views(trial, scan({steep, flat}, trial.between(0.5, 0.6), {}), grid);
  try_views(trial, scan({steep, flat}, trial.between(1, 2), FanBeam{4 * size, 5 * size}), grid);
}

const KernelFamily pixel_family(try_pixel_kernels);

}  // namespace
}  // namespace suptomo
