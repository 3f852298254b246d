#pragma once

#include <suptomo/algorithms.hpp>
#include <suptomo/criteria.hpp>

namespace suptomo {

/// Superiorization with nothing to tune: momentum, then a proximal step whose weight is steered so
/// that the proximity arrives at ε. It also sets the algorithm's relaxation.
std::unique_ptr<Steering> automatic_steering(LinearAlgorithm& algorithm, const Criterion& criterion,
                                             double epsilon);
SUPTOMO_KEEPS_A_REFERENCE inline std::unique_ptr<Steering> automatic_steering(
    LinearAlgorithm& algorithm, const Criterion&& criterion, double epsilon) {
  return automatic_steering(algorithm, criterion, epsilon);
}

/// Sidky and Pan's adaptive steepest descent, alternating with ART.
struct AsdPocsOptions {
  int tv_steps = 20;
  double step_ratio = 0.2;  ///< the first TV step, as a fraction of ART's first change
  double max_ratio = 0.95;  ///< of the TV change to ART's, above which the step shrinks
  double step_shrink = 0.95;
  double relaxation_decay = 0.995;
  /// With Res ≤ ε, it stops once the relaxation, or the cosine between the two changes, is below:
  double stop_relaxation = 0.005;
  double stop_cosine = -0.99;

  void validate() const;
};

/// The least TV subject to Res ≤ ε and x ≥ 0, by a primal-dual method.
struct ExactOptions {
  /// It stops when Res ≤ ε and TV is within this fraction of its certified lower bound.
  double gap = 0.005;

  void validate() const;
};

/// The least ½ Res² + weight × TV over x ≥ 0, by TwIST with split Bregman as its substep.
struct MapOptions {
  /// If not given, it is lowered step by step until Res ≤ ε.
  std::optional<double> weight{};
  int bregman_steps = 10;
  /// TwIST's guess at the smallest eigenvalue of AᵀA, as a fraction of the largest.
  double conditioning = 1e-4;
  /// It has converged when ten iterations lower the objective by less than this fraction.
  double tolerance = 1e-5;

  void validate() const;
};

}  // namespace suptomo
