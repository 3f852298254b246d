#pragma once

// Least squares in a box, for systems on which projections are too slow.

#include <suptomo/algorithms.hpp>

namespace suptomo {

/// Makes quasi-Newton steps on ‖A x − b‖². If x was moved from outside, as by a checkpoint, they
/// begin anew from there. The system and the data must outlive it. The start may be empty.
std::unique_ptr<Algorithm> least_squares_algorithm(const LinearOperator& system, const Vector& data,
                                                   const AlgorithmOptions& box,
                                                   const Vector& start);

struct LeastResidual {
  double at_start = 0;
  double reached = 0;
  /// Whether no x in the box does better, as far as single precision can tell.
  bool is_least = false;
};

/// Runs that algorithm until the residual is at most `enough`, or stops falling.
LeastResidual find_least_residual(const LinearOperator& system, const Vector& data,
                                  const AlgorithmOptions& box, const Vector& start, double enough,
                                  const std::function<void(int iteration)>& show);

}  // namespace suptomo
