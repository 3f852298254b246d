#include "phantom/flaws.hpp"

#include <cmath>

#include "core/interruption.hpp"
#include "core/random.hpp"
#include "phantom/transmission.hpp"

namespace suptomo {
namespace {

/// Gives how many of so many rays or pixels a truncated scan drops at each end.
int dropped_at_each_end(int count) { return static_cast<int>(0.225 * count); }

void add_rings_and_drift(Eigen::VectorXd& fractions, const ScanGeometry& geometry,
                         std::uint64_t seed, const Flaws& flaws) {
  auto table = fractions.reshaped(geometry.rays, geometry.views());
  for (int ray = 0; flaws.rings && ray < geometry.rays; ++ray) {
    Random random(seed, Random::Purpose::rings, ray);
    const double spread = random.uniform() < 0.04 ? 0.08 : 0.015;
    table.row(ray) *= 1 + spread * random.normal();
  }
  for (int view = 0; flaws.drift && view < geometry.views(); ++view) {
    table.col(view) *= 1 - 0.12 * view / geometry.views() +
                       0.025 * Random(seed, Random::Purpose::drift, view).normal();
  }
}

void add_zingers(Eigen::VectorXd& counts, double flat, std::uint64_t seed) {
  for (Index index = 0; index < counts.size(); ++index) {
    check_interruption();
    Random random(seed, Random::Purpose::outliers, index);
    if (random.uniform() < 0.004) {
      counts[index] += flat * (0.3 + 1.7 * random.uniform());
    }
  }
}

/// The whole phantom is scanned, but only its middle is drawn.
void keep_middle(Phantom& phantom) {
  const int side = phantom.grid.size;
  const int dropped = dropped_at_each_end(side);
  phantom.grid.size -= 2 * dropped;
  if (phantom.texture.size() > 0) {
    phantom.texture = phantom.texture.reshaped(side, side)
                          .block(dropped, dropped, phantom.grid.size, phantom.grid.size)
                          .reshaped()
                          .eval();
  }
}

}  // namespace

FlawedSimulation simulate_flawed(Specimen phantom, ScanGeometry geometry,
                                 const ScannerOptions& options, const Flaws& flaws) {
  if (flaws.metal) {
    phantom.objects.push_back({.x = -1.8, .y = 2.6, .u = 0.35, .v = 0.35, .density = 7});
    phantom.objects.push_back({.x = 2, .y = -2.2, .u = 0.35, .v = 0.35, .density = 7});
  }
  if (flaws.truncation) {
    const int dropped = dropped_at_each_end(geometry.rays);
    geometry.center = geometry.axis() - dropped;
    geometry.rays -= 2 * dropped;
  }
  Eigen::VectorXd fractions = transmission(phantom, geometry, options, [&](double integral) {
    return flaws.hardening ? (std::exp(-1.4 * integral) + std::exp(-0.6 * integral)) / 2
                           : std::exp(-integral);
  });
  add_rings_and_drift(fractions, geometry, options.seed, flaws);
  Eigen::VectorXd counts = count_photons(fractions, options);
  const double flat = options.photons > 0 ? options.photons : 1;
  if (flaws.outliers) {
    add_zingers(counts, flat, options.seed);
  }
  if (flaws.truncation) {
    keep_middle(phantom);
  }
  return {std::move(phantom),
          {geometry, estimate_line_integrals(counts, options)},
          counts.cast<float>(),
          flat};
}

}  // namespace suptomo
