#pragma once

// All the parts for A x ≈ b, the automatic steering, and the options of the methods that
// superiorization is compared with.

#include <suptomo/algorithms.hpp>
#include <suptomo/criteria.hpp>

namespace suptomo {

/// Makes a steering with nothing to tune. Before each pass it adds momentum and takes a proximal
/// step, whose weight is controlled so that the proximity arrives at ε. It also sets the
/// algorithm's relaxation, and leaves it changed. The algorithm and the criterion must outlive it.
/// Throws InputError if the criterion has no proximal map.
std::unique_ptr<Steering> automatic_steering(LinearAlgorithm& algorithm, const Criterion& criterion,
                                             double epsilon);
SUPTOMO_KEEPS_A_REFERENCE inline std::unique_ptr<Steering> automatic_steering(
    LinearAlgorithm& algorithm, const Criterion&& criterion, double epsilon) {
  return automatic_steering(algorithm, criterion, epsilon);
}

/// The options of ASD-POCS, Sidky and Pan's method, in which ART alternates with steepest descent
/// on TV.
struct AsdPocsOptions {
  /// The number of descent steps after each ART sweep.
  int tv_steps = 20;
  /// The first length of a descent step, as a fraction of the change that ART's first sweep makes.
  double step_ratio = 0.2;
  /// The step shrinks if, while Res > ε, the descent moves the image by more than this fraction of
  /// what the sweep did.
  double max_ratio = 0.95;
  /// The factor by which it then shrinks.
  double step_shrink = 0.95;
  /// The factor by which ART's relaxation shrinks in each iteration.
  double relaxation_decay = 0.995;
  /// A compatible iterate is the last once the relaxation is below this.
  double stop_relaxation = 0.005;
  /// It is also the last if the cosine between the sweep's change and the descent's is below this.
  double stop_cosine = -0.99;

  /// Throws InputError for a value that is out of range.
  void validate() const;
};

/// The options of the exact method, which finds the least TV subject to Res ≤ ε and x ≥ 0.
struct ExactOptions {
  /// It stops when Res ≤ ε and TV is within this fraction of its certified lower bound. A smaller
  /// gap takes many more iterations.
  double gap = 0.005;

  /// Throws InputError for a value that is out of range.
  void validate() const;
};

/// The options of the maximum a posteriori method, which finds the least ½ Res² + weight × TV over
/// x ≥ 0.
struct MapOptions {
  /// If this is not given, it is lowered step by step until Res ≤ ε.
  std::optional<double> weight{};
  /// The number of split Bregman steps that denoise the image in each iteration.
  int bregman_steps = 10;
  /// TwIST's guess at the smallest eigenvalue of AᵀA, as a fraction of the largest. A smaller value
  /// gives more momentum.
  double conditioning = 1e-4;
  /// It has converged when ten iterations lower the objective by less than this fraction.
  double tolerance = 1e-5;

  /// Throws InputError for a value that is out of range.
  void validate() const;
};

}  // namespace suptomo
