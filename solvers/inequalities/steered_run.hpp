#pragma once

#include <suptomo/inequalities.hpp>

namespace suptomo {

/// Gives the options' ε, or its default.
double inequality_epsilon(const Inequalities& inequalities, const InequalityOptions& options);

/// Makes the parts that the options name, and runs the loop once. The criterion may be null. If
/// `start` is empty, the run begins at the algorithm's own start.
Result run_steered(const Inequalities& inequalities, const Criterion* criterion,
                   const InequalityOptions& options, const Vector& start,
                   const Monitor& monitor = {});

}  // namespace suptomo
