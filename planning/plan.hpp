#pragma once

#include <suptomo/planning.hpp>

#include "solvers/inequalities/problem.hpp"

namespace suptomo {

/// A plan, with how it was reached. Its multipliers are those of the voxels: a limit on a mean
/// shares its own among them, and a limit on an EUD is left out.
struct PlanSolution : PlanResult {
  Arrival arrival{};
};

/// Does what make_plan() does. `may_finish` is that of a Problem.
PlanSolution solve_plan(const LinearOperator& influence, const std::vector<Structure>& structures,
                        const std::vector<Goal>& goals, const PlanOptions& options, bool may_finish,
                        const Monitor& monitor = {});

}  // namespace suptomo
