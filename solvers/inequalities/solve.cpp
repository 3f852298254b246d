// Solves inequalities by one steered run, and looks for the nearest point if that stalls.

#include <chrono>

#include "solvers/inequalities/nearest.hpp"
#include "solvers/inequalities/steered_run.hpp"

namespace suptomo {

InequalityResult solve_inequalities(const Inequalities& inequalities, const Criterion* criterion,
                                    const InequalityOptions& options, const Monitor& monitor) {
  auto [x, summary] = run_steered(inequalities, criterion, options, {}, monitor);
  if (summary.status != Status::stalled) {
    return {std::move(x), summary};
  }
  const auto started = std::chrono::steady_clock::now();
  NearestPoint nearest = find_nearest(inequalities, criterion, options, x);
  summary.proximity = make_violation(inequalities, options.proximity)->value(nearest.x);
  // Inequalities that leave very little room can stall the first run, and yet be met here.
  summary.status = summary.proximity <= summary.epsilon ? Status::compatible : Status::stalled;
  summary.seconds +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  return {std::move(nearest.x), summary, nearest.least_violation};
}

}  // namespace suptomo
