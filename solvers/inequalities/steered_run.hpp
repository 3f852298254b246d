#pragma once

#include <suptomo/inequalities.hpp>

#include "solvers/inequalities/level_sets.hpp"
#include "solvers/steering/descent.hpp"

namespace suptomo {

/// Gives the options' ε, or its default.
double inequality_epsilon(const Inequalities& inequalities, const InequalityOptions& options);

/// What a run may have besides its options. The pointers may be null.
struct Round {
  /// If this is empty, the run begins at the algorithm's own start.
  Vector start{};
  LevelSets level_sets{};
  StepScale* scale = nullptr;
  /// The sequential algorithms add here each multiple of a row that they add to x.
  Vector* pushes = nullptr;
};

/// Does what make_inequality_algorithm() does, with the pushes of a Round.
std::unique_ptr<Algorithm> tallying_algorithm(const Inequalities& inequalities,
                                              const InequalityOptions& options, Vector* pushes);

/// Makes the parts that the options name, and runs the loop once. The criterion may be null.
Result run_steered(const Inequalities& inequalities, const Criterion* criterion,
                   const InequalityOptions& options, const Round& round = {},
                   const Monitor& monitor = {});

}  // namespace suptomo
