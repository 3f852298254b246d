#include <fmt/format.h>

#include <suptomo/methods.hpp>

#include "projector/parallel.hpp"
#include "solvers/algorithms/system.hpp"

namespace suptomo {
namespace {

/// ε stays this many times above the least Res: closer, and the image is mostly noise.
constexpr double floor_margin = 1.3;
/// Of ‖b‖. Single precision cannot be asked for less.
constexpr double least_epsilon = 1e-4;

/// Third differences along the detector remove a smooth signal, and their local median ignores
/// edges.
double noise_norm(Shape shape, const Vector& data) {
  constexpr Index reach = 10;
  // White noise of deviation 1 has third differences of deviation √20, and this median size.
  const double unit_median = 0.6745 * std::sqrt(20.0);
  const Index count = shape.columns - 3;
  if (count < 1) {
    return 0;
  }
  Vector deviations(data.size());
  parallel_for(shape.rows, [&](Index view) {
    const auto part = [&](Index offset) {
      return data.segment(view * shape.columns + offset, count);
    };
    const Vector sizes = (part(0) - 3 * part(1) + 3 * part(2) - part(3)).cwiseAbs();
    std::vector<float> window;
    for (Index ray = 0; ray < shape.columns; ++ray) {
      window.assign(sizes.begin() + std::max<Index>(0, ray - 1 - reach),
                    sizes.begin() + std::min(count, ray + reach));
      const auto median = window.begin() + std::ssize(window) / 2;
      std::nth_element(window.begin(), median, window.end());
      deviations[view * shape.columns + ray] = *median;
    }
  });
  return norm(deviations) / unit_median;
}

/// The Res that a few passes of ART with momentum get down to. Stops early below `enough`.
double residual_floor(const LinearOperator& system, const Vector& data, const AlgorithmOptions& box,
                      double enough) {
  constexpr int passes = 60;
  Art art(system, data, {.lower = box.lower, .upper = box.upper}, 1);
  Residual residual(system, data);
  Vector x = art.start();
  Vector previous = x;
  double least = residual.value(x);
  for (int pass = 0; pass < passes && least > enough; ++pass) {
    const auto inertia = static_cast<float>(0.9 * std::min(1.0, pass / 10.0));
    previous = x + inertia * (x - previous);
    previous.swap(x);
    art.set_relaxation(0.4 * std::pow(0.1, static_cast<double>(pass) / passes));
    art.apply(x);
    if (pass % 4 == 3) {
      least = std::min(least, residual.value(x));
    }
  }
  return least;
}

}  // namespace

EpsilonChoice choose_epsilon(const LinearOperator& system, const Vector& data,
                             const AlgorithmOptions& box) {
  check_data(system, data);
  const double noise = system.scan() != nullptr ? noise_norm(system.scan()->shape(), data) : 0;
  const double least = least_epsilon * norm(data);
  const double floor = residual_floor(system, data, box, std::max(noise, least) / floor_margin);
  if (floor_margin * floor > std::max(noise, least)) {
    return {floor_margin * floor, noise,
            fmt::format("{} times {:.4g}, the least Res that a trial fit reached{}", floor_margin,
                        floor,
                        noise > 0 ? fmt::format("; the noise alone is about {:.4g}", noise) : "")};
  }
  if (noise > least) {
    return {noise, noise, "the norm of the noise, estimated from differences along the detector"};
  }
  return {least, noise,
          fmt::format("{} times the norm of the data, which show no noise", least_epsilon)};
}

}  // namespace suptomo
