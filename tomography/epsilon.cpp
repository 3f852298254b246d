// Choosing the bound ε on Res from the data alone:
//
//     ε = max(the norm of the noise, 1.5 × the least Res of a trial fit, 0.0001 ‖b‖).
//
// The first term is the discrepancy principle: an image should fit the data no better than the
// truth does. The second matters for data that no image fits.

#include "tomography/epsilon.hpp"

#include <fmt/format.h>

#include "core/vector_math.hpp"
#include "solvers/algorithms/system.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/unknowns.hpp"

namespace suptomo {
namespace {

/// The trial fit makes at most this many passes of ART.
constexpr int trial_passes = 80;

/// Differences miss noise that neighboring detectors share. A negative line integral is all noise,
/// so where there are enough of those they tell by how much. If pixels may be negative, values far
/// below the noise are the object's own, and tell nothing.
double correlation_factor(const Vector& data, const Vector& deviations, bool may_be_negative) {
  constexpr double most = 2;
  const auto negative = data.array() < 0;
  const double seen = norm(negative.select(data, 0.0F));
  const double expected = norm(negative.select(deviations, 0.0F));
  const bool enough = negative.count() >= std::max<Index>(100, data.size() / 100) && expected > 0;
  const bool is_signal = may_be_negative && seen > most * expected;
  return enough && !is_signal ? std::clamp(seen / expected, 1.0, most) : 1;
}

/// Estimates the norm of the noise. Third differences along the detector remove a smooth signal,
/// and their local median ignores edges.
double noise_norm(Shape shape, const Vector& data, bool may_be_negative) {
  constexpr Index reach = 10;
  // White noise of deviation 1 has third differences of deviation √20, and this median size.
  const double unit_median = median_of_unit_noise * std::sqrt(20.0);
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
      deviations[view * shape.columns + ray] = static_cast<float>(*median / unit_median);
    }
  });
  return norm(deviations) * correlation_factor(data, deviations, may_be_negative);
}

/// Gives the least Res that an automatic run reaches in a few passes. It stops early below
/// `enough`.
double residual_floor(const LinearOperator& system, const Vector& data, const AlgorithmOptions& box,
                      Proximity& residual, double enough, const OnProgress& on_progress) {
  // A plain list of unknowns has no total variation, which leaves only the momentum.
  const std::unique_ptr<Criterion> variation =
      make_criterion(system, data, unknowns_as_image(system), {});
  const std::unique_ptr<LinearAlgorithm> algorithm = make_algorithm(
      system, data,
      {.algorithm = system.has_cheap_rows() ? AlgorithmKind::art : AlgorithmKind::landweber,
       .basic = {.lower = box.lower, .upper = box.upper}});
  // A slower algorithm needs more passes, but its momentum makes up for the square root.
  const auto passes = static_cast<int>(trial_passes / std::sqrt(algorithm->pace()));
  double least = INFINITY;
  const auto note = [&](const Iteration& iteration) {
    on_progress({"choosing epsilon", iteration.number, passes});
    least = std::min(least, iteration.proximity.value_or(least));
    return least > enough;
  };
  superiorize(*algorithm, *automatic_steering(*algorithm, *variation, 0), residual, {0, passes},
              {note});
  return least;
}

EpsilonChoice choose_in_box(const LinearOperator& system, const Vector& data,
                            const AlgorithmOptions& box, Proximity& residual,
                            const OnProgress& on_progress) {
  check_data(system, data);
  const double noise = noise_norm(system.detector_lines(), data, box.lower < 0);
  const double least = least_epsilon * norm(data);
  const double floor = residual_floor(system, data, box, residual,
                                      std::max(noise, least) / floor_margin, on_progress);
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

}  // namespace

AlgorithmOptions applied_box(const MethodOptions& options) {
  if (options.method == Method::exact || options.method == Method::map) {
    return {};  // These always solve over x ≥ 0.
  }
  const bool has_no_box =
      options.method != Method::asd_pocs && options.chosen_algorithm() == AlgorithmKind::cg;
  return has_no_box ? AlgorithmOptions{.lower = -INFINITY} : options.basic;
}

EpsilonChoice choose_epsilon(const LinearOperator& system, const Vector& data,
                             const AlgorithmOptions& box) {
  Residual residual(system, data);
  return choose_in_box(system, data, box, residual, ignore_progress);
}

EpsilonChoice choose_epsilon_for(const LinearOperator& system, const Vector& data,
                                 const Recipe& options, const OnProgress& on_progress) {
  return choose_in_box(system, data, applied_box(options), *recipe_proximity(system, data, options),
                       on_progress);
}

}  // namespace suptomo
