#pragma once

// All that solve_inequalities() and make_plan() do, with what their public results have no room
// for.

#include "solvers/programs/program.hpp"

namespace suptomo {

struct Problem {
  const Inequalities& inequalities;
  /// It may be null.
  const Criterion* criterion;
  /// If the criterion is linear or convex quadratic, this is the same problem as a program. Its
  /// first rows are the inequalities.
  const ConvexProgram* program = nullptr;
  /// Further constraints φ(x) ≤ 0, in the unit of the bounds.
  std::vector<const Criterion*> level_sets{};
  /// Whether a primal-dual run may replace the point that steering has reached.
  bool may_finish = true;
  /// Whether a run that stalls goes on to the point that misses the inequalities by least.
  bool seeks_nearest = true;
};

/// How a run came to its objective, and how good that is.
struct Arrival {
  /// What superiorization alone has reached, if its point met the constraints.
  std::optional<double> steered_objective{};
  int steered_iterations = 0;
  int rounds = 0;
  /// Whether the result is the point of the primal-dual run.
  bool was_finished = false;
  /// The objective's distance from the summary's lower bound, as a fraction. It is missing if no
  /// bound was sought, and may be infinite.
  std::optional<double> gap{};
  /// The cost falls without end. The status is then `stalled`.
  bool is_unbounded = false;
  /// With a bound, there is one for each inequality: how fast the least objective rises with the
  /// row's bound.
  Vector multipliers{};
};

/// A gap above this is worth a warning.
inline constexpr double tolerable_gap = 0.01;

struct Solution : InequalityResult {
  Arrival arrival{};
};

Solution solve_problem(const Problem& problem, const InequalityOptions& options,
                       const Monitor& monitor = {});

/// Makes the program if the criterion has one, scales the columns if they need it, and solves that.
Solution solve_with_criterion(const Inequalities& inequalities, const Criterion* criterion,
                              const InequalityOptions& options, bool may_finish,
                              const Monitor& monitor);

}  // namespace suptomo
