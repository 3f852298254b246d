// Choosing the voxels that may miss a dose-volume limit. In a trial plan under the other limits,
// each dose-volume limit becomes a penalty: the squared miss of all voxels but the worst so many. A
// voxel that is hard to keep within the dose then drifts out, and takes the place of one that is
// easy. Those that end up worst are exempt.

#include "planning/volume_limits.hpp"

#include "planning/objective.hpp"
#include "solvers/inequalities/steered_run.hpp"

namespace suptomo {
namespace {

/// The penalty aims this fraction inside the limit's dose, so that the choice leaves some room.
constexpr double spare_dose = 0.01;
/// At the plan that ignores the limits, the penalty is this many times the objective. Anything from
/// 0.1 to 10 does as well.
constexpr double penalty_share = 1;

std::vector<PlacedGoal> penalties_for(const std::vector<PlacedGoal>& goals) {
  std::vector<PlacedGoal> penalties;
  for (const PlacedGoal& goal : goals) {
    if (goal.is_limit() && goal.volume) {
      PlacedGoal& penalty = penalties.emplace_back(goal);
      penalty.kind =
          goal.is_lower_limit() ? GoalKind::squared_underdose : GoalKind::squared_overdose;
      *penalty.dose *= goal.is_lower_limit() ? 1 + spare_dose : 1 - spare_dose;
    }
  }
  return penalties;
}

}  // namespace

void settle_exempt_voxels(LimitSystem& limits, const ScaledInfluence& influence,
                          const std::vector<PlacedGoal>& goals, ExemptFor aim,
                          const AlgorithmOptions& box) {
  // A trial ends with its steering, and need not meet the limits exactly.
  const InequalityOptions options{
      .epsilon = 1e30, .basic = {.order = box.order, .lower = box.lower, .upper = box.upper}};
  const auto trial = [&](const Criterion& criterion) {
    return run_steered(limits.inequalities(), &criterion, options).image;
  };
  limits.exempt_all();
  std::vector<PlacedGoal> terms = penalties_for(goals);
  if (aim == ExemptFor::objective) {
    const PlanObjective objective(influence, goals);
    const Vector free = trial(objective);
    const double penalty = PlanObjective(influence, terms).value(free);
    const double weight = penalty_share * objective.value(free) / penalty;
    if (penalty == 0) {
      limits.exempt_worst(free);
      return;
    }
    std::ranges::for_each(terms, [&](Goal& term) { term.weight = weight > 0 ? weight : 1; });
    terms.insert(terms.end(), goals.begin(), goals.end());
  }
  limits.exempt_worst(trial(PlanObjective(influence, terms)));
}

}  // namespace suptomo
