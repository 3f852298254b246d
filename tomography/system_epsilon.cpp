#include "tomography/system_epsilon.hpp"

#include <fmt/format.h>

#include "core/vector_math.hpp"
#include "solvers/programs/least_squares.hpp"
#include "tomography/epsilon.hpp"

namespace suptomo {
namespace {

/// These are fractions of ‖b‖: a system that is solved, and one that fits well or badly.
constexpr double solved_residual = 1e-6;
constexpr double small_residual = 1e-3;
constexpr double large_residual = 0.1;

/// Gives the ε that goes with a least Res. It lies most of the way down from the start.
double epsilon_above(double least, double at_start) {
  return std::min(floor_margin * least, std::lerp(least, at_start, 0.08));
}

Warning box_warning(const AlgorithmOptions& box, double within, double without) {
  return {
      "lower",
      fmt::format("the bounds on x, --lower {} and --upper {}, keep it from fitting: Res is {:.4g} "
                  "within them, and {:.2g} without. Give --lower=-inf if x can be negative",
                  box.lower, box.upper, within, without)};
}

}  // namespace

SystemChoice review_epsilon(const LinearOperator& system, const Vector& data, const Recipe& recipe,
                            const EpsilonChoice& first, const OnProgress& on_progress) {
  const double size = norm(data);
  const double first_floor = first.epsilon / floor_margin;
  const bool only_fits = recipe.method == Method::automatic &&
                         recipe.criterion == CriterionKind::none && !recipe.own.is_given() &&
                         !recipe.algorithm && recipe.basic.relaxation == 1;
  const bool is_doubtful = only_fits
                               ? first.epsilon > 1.01 * least_epsilon * size
                               : epsilon_above(first_floor, size) < floor_margin * first_floor;
  if (!is_doubtful || system.detector_lines().columns > 3 || !system.has_cheap_rows() ||
      recipe.runs_em()) {
    return {first};
  }
  const auto least_in = [&](const AlgorithmOptions& box) {
    return find_least_residual(system, data, box, recipe.start, solved_residual * size,
                               [&](int iteration) {
                                 on_progress({"choosing epsilon", iteration, 0});
                               });
  };
  const AlgorithmOptions box = applied_box(recipe);
  const auto [at_start, reached, is_least] = least_in(box);
  const double epsilon =
      std::max(epsilon_above(reached, at_start), only_fits ? 0 : least_epsilon * size);
  const bool first_holds = first.epsilon <= 1.03 * epsilon;
  // On noisy data both trials end near the noise, and the residual only creeps on from there.
  const bool is_noise = 2 * reached > first_floor &&
                        epsilon_above(first_floor, at_start) >= floor_margin * first_floor;
  SystemChoice found{first};
  if (!first_holds || first.epsilon >= at_start) {
    found.choice = {
        epsilon, 0,
        fmt::format("a little above {:.4g}, the least Res that least squares reached", reached)};
  }
  // Full projections circle round data that nothing fits, and may stay above even the first ε.
  found.by_least_squares = only_fits && reached <= found.choice.epsilon;
  found.is_hopeless = reached > 0.999 * at_start && recipe.start.size() == 0;
  const bool is_large = reached > large_residual * size;
  if ((std::isfinite(box.lower) || std::isfinite(box.upper)) &&
      (is_large ||
       (reached > small_residual * size && is_least && system.rows() >= system.columns()))) {
    const double without = least_in({.lower = -INFINITY}).reached;
    if (without < (is_large ? 0.5 : 0.1) * reached ||
        (found.is_hopeless && without < 0.99 * reached)) {
      found.warnings.push_back(box_warning(box, reached, without));
      return found;
    }
  }
  if (found.is_hopeless) {
    found.warnings.push_back({"blank",
                              "no x fits the data better than the start does: check the matrix and "
                              "the right-hand side"});
  } else if (!is_least && !first_holds && !is_noise && reached > small_residual * size) {
    found.warnings.push_back(
        {"slow",
         fmt::format(
             "Res was still {:.2g} of the data's norm when it stopped falling, and the least one "
             "may be far lower: the matrix is too ill-conditioned, so scale or precondition it",
             reached / size)});
  }
  return found;
}

}  // namespace suptomo
