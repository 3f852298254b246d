#pragma once

#include "solvers/programs/dual_bound.hpp"

namespace suptomo {

/// Gives how far an objective may be above the optimum, as a fraction of the smaller of the two in
/// size. What rounding alone can cause at x does not count.
double relative_gap(const ConvexProgram& program, const Eigen::VectorXd& x, double objective,
                    double bound);

/// A run aims at the first of these gaps. Where that takes long, it is content with the second.
inline constexpr double wanted_gap = 0.001;
inline constexpr double sufficient_gap = 0.009;

/// What a primal-dual run has found.
struct Finish {
  /// The best point that met the hard rows, or else the last.
  Vector x;
  Summary summary;
  Eigen::ArrayXd multipliers;
  bool is_unbounded = false;
};

struct FinishOptions {
  /// A point meets the hard rows if it misses none by more than ε.
  Stopping stopping;
  /// The objective of the start, or infinity if that does not meet them.
  double reached = 0;
};

/// Runs the method of multipliers on the superiorization loop, without steering. The monitor cannot
/// resume it.
Finish run_to_optimum(const ConvexProgram& program, const DualBound& bounds, const Vector& start,
                      const Eigen::ArrayXd& guess, const FinishOptions& options,
                      const Monitor& monitor);

}  // namespace suptomo
