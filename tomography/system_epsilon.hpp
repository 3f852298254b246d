#pragma once

#include <suptomo/corrections.hpp>

#include "tomography/recipe.hpp"

namespace suptomo {

struct SystemChoice {
  EpsilonChoice choice;
  /// Whether quasi-Newton steps are to take the place of the projections.
  bool by_least_squares = false;
  /// Whether no x fits better than the start.
  bool is_hopeless = false;
  std::vector<Warning> warnings{};
};

/// Checks the ε that a short trial has chosen. Projections suit a scan, but on other matrices they
/// can be so slow that their trial takes a solvable system for one that nothing fits.
SystemChoice review_epsilon(const LinearOperator& system, const Vector& data, const Recipe& recipe,
                            const EpsilonChoice& first, const OnProgress& on_progress);

}  // namespace suptomo
