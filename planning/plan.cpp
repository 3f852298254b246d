// From a prescription to a plan. The limits become linear inequalities, the objectives a criterion,
// and solve_problem() does the rest:
//
//     goals ─┬─► LimitSystem ──► choose the exempt voxels ──► solve_problem ──► measure
//            └─► PlanObjective ────────────┴───────────────────────┘

#include "planning/plan.hpp"

#include <chrono>
#include <deque>

#include "core/median.hpp"
#include "core/require.hpp"
#include "planning/objective.hpp"
#include "planning/volume_limits.hpp"
#include "projector/rows.hpp"

namespace suptomo {
namespace {

/// The solver stops at this fraction of the tolerance. The rest is left for rounding.
constexpr double share_of_tolerance = 0.9;

/// What one look at all of the influence matrix shows.
struct Reach {
  /// Says for each voxel whether any beamlet gives it a dose.
  std::vector<bool> voxels;
  /// The greatest dose that each beamlet gives to any voxel.
  Eigen::VectorXd peaks;
};

Reach find_reach(const LinearOperator& influence) {
  Reach reach{std::vector<bool>(influence.rows()), Eigen::VectorXd::Zero(influence.columns())};
  std::vector<Weight> weights;
  for (Index voxel = 0; voxel < influence.rows(); ++voxel) {
    check_interruption();
    influence.row(voxel, weights);
    for (const auto& [column, value] : weights) {
      reach.peaks[column] = std::max(reach.peaks[column], std::abs(value));
    }
    reach.voxels[voxel] = std::ranges::any_of(weights, [](Weight each) { return each.value != 0; });
  }
  require(reach.peaks.maxCoeff() > 0, "the influence matrix is zero: give one with doses");
  return reach;
}

/// Gives scales that bring every beamlet's peak near 1, since projections would hardly move the
/// weight of a weak beamlet. They are powers of two, and so cause no rounding.
Vector beamlet_scales(const Eigen::VectorXd& peaks) {
  std::vector<double> positive;
  std::ranges::copy_if(peaks, std::back_inserter(positive), [](double peak) { return peak > 0; });
  const double typical = median_or(std::move(positive), 0);
  require(typical > 1e-20 && typical < 1e20,
          "a typical beamlet gives {:.3g} at most: scale the influence matrix toward 1", typical);
  return peaks.unaryExpr([&](double peak) {
    // A beamlet that is weaker still has missed the voxels, and should not be blown up.
    constexpr double most_doublings = 10;
    const double doublings = peak > 0 ? std::min(std::log2(typical / peak), most_doublings) : 0;
    return static_cast<float>(std::exp2(std::round(doublings) - std::ilogb(typical)));
  });
}

Solution solve_limits(LimitSystem& limits, const ScaledInfluence& influence,
                      const std::vector<PlacedGoal>& goals, const PlanOptions& options,
                      bool may_finish, const Monitor& monitor) {
  const PlanObjective objective(influence, options.steer ? goals : std::vector<PlacedGoal>{});
  Problem problem{limits.inequalities(), objective.is_empty() ? nullptr : &objective};
  problem.may_finish = may_finish;
  std::deque<DoseTerms> excesses;
  for (const PlacedGoal& goal : goals) {
    if (goal.limits_an_eud()) {
      problem.level_sets.push_back(&excesses.emplace_back(influence, std::vector{goal}));
    }
  }
  const auto solve = [&](bool seeks_nearest) {
    const std::optional<ConvexProgram> program =
        objective.program(limits.inequalities(), options.solver.basic);
    problem.program = program ? &*program : nullptr;
    problem.seeks_nearest = seeks_nearest;
    return solve_problem(problem, options.solver, monitor);
  };
  if (!limits.has_volume_limits()) {
    return solve(true);
  }
  if (problem.criterion != nullptr) {
    settle_exempt_voxels(limits, influence, goals, ExemptFor::objective, options.solver.basic);
    if (Solution found = solve(false);
        found.summary.succeeded() || found.summary.status == Status::interrupted) {
      return found;
    }
  }
  settle_exempt_voxels(limits, influence, goals, ExemptFor::feasibility, options.solver.basic);
  return solve(true);
}

Plan measure(const LinearOperator& influence, const std::vector<PlacedGoal>& goals,
             Vector weights) {
  Eigen::ArrayXd dose(influence.rows());
  parallel(influence.rows() / 4096, [&](const Worker& worker) {
    std::vector<Weight> row;
    const Range share = worker.share(influence.rows());
    for (Index voxel = share.begin; voxel < share.end; ++voxel) {
      influence.row(voxel, row);
      dose[voxel] = dot(row, weights);
    }
  });
  Plan plan{std::move(weights), dose.cast<float>(), {}};
  for (const PlacedGoal& goal : goals) {
    Eigen::ArrayXd own = dose(goal.voxels);
    if (goal.is_limit()) {
      const double value = limited_dose(goal, own);
      const double margin = goal.is_lower_limit() ? value - *goal.dose : *goal.dose - value;
      plan.goals.push_back({value, margin});
      plan.violation = std::max(plan.violation, -margin);
    } else {
      plan.goals.push_back({differentiate_term(goal, own)});
      plan.objective += plan.goals.back().value;
    }
  }
  return plan;
}

/// Gives the largest miss that voxels beyond the reach of all beamlets make certain.
double miss_out_of_reach(const std::vector<PlacedGoal>& goals, const Reach& reach) {
  double miss = 0;
  for (const PlacedGoal& goal : goals) {
    const bool on_voxels = goal.kind == GoalKind::min || goal.kind == GoalKind::min_volume;
    const auto is_unreached = [&](Index voxel) { return !reach.voxels[voxel]; };
    if (on_voxels && std::ranges::count_if(goal.voxels, is_unreached) > goal.exempt_voxels()) {
      miss = std::max(miss, *goal.dose);
    }
  }
  return miss;
}

}  // namespace

Plan evaluate_plan(const LinearOperator& influence, const std::vector<Structure>& structures,
                   const std::vector<Goal>& goals, Vector weights) {
  require_size("the list of weights", weights, influence.columns());
  require(weights.allFinite(), "the weights hold NaN or Inf: give finite ones");
  return measure(influence, place_goals(structures, goals, influence.rows()), std::move(weights));
}

PlanResult make_plan(const LinearOperator& influence, const std::vector<Structure>& structures,
                     const std::vector<Goal>& goals, const PlanOptions& options,
                     const Monitor& monitor) {
  PlanSolution found = solve_plan(influence, structures, goals, options, true, monitor);
  return {std::move(found.plan), found.summary, found.least_violation};
}

PlanSolution solve_plan(const LinearOperator& influence, const std::vector<Structure>& structures,
                        const std::vector<Goal>& goals, const PlanOptions& options, bool may_finish,
                        const Monitor& monitor) {
  const auto started = std::chrono::steady_clock::now();
  InequalityOptions solver = options.solver;
  solver.validate();
  const std::vector<PlacedGoal> placed = place_goals(structures, goals, influence.rows());
  require(std::ranges::any_of(goals, asks_for_dose),
          "no goal asks for any dose, so the best plan gives none: add a goal such as min for the "
          "target");
  require(solver.proximity == ViolationMeasure::largest && monitor.resume == nullptr,
          "a plan is judged by its largest violation, and cannot be resumed: leave those options");
  const double tolerance = dose_tolerance(goals, solver);

  const Reach reach = find_reach(influence);
  // A box other than x ≥ 0, and the paper's step sizes, are in the unit of the weights.
  const bool may_scale = solver.basic.lower == 0 && std::isinf(solver.basic.upper) &&
                         solver.steering == SteeringKind::automatic;
  const ScaledInfluence scaled{
      influence, may_scale ? beamlet_scales(reach.peaks) : Vector::Ones(influence.columns())};
  LimitSystem limits(scaled, placed, reach.voxels, tolerance, solver.basic.order);
  solver.basic.order = ViewOrder::sequential;
  solver.epsilon = share_of_tolerance * tolerance;
  Vector shown;
  const auto show_weights = [&](const Iteration& iteration) {
    shown = iteration.image.cwiseProduct(scaled.scales);
    return !monitor.callback || monitor.callback({iteration.number, shown, iteration.proximity});
  };
  Solution found =
      solve_limits(limits, scaled, placed, {solver, options.steer}, may_finish, {show_weights});
  Summary& summary = found.summary;
  Arrival& arrival = found.arrival;
  // A proof for one choice of exempt voxels, or for one tangent, says nothing of the others.
  if (!std::ranges::all_of(placed, [](const PlacedGoal& goal) {
        return !goal.is_limit() || goal.is_convex_limit();
      })) {
    found.least_violation = 0;
    summary.lower_bound = summary.pixel_bound = arrival.gap = std::nullopt;
  }
  arrival.multipliers =
      summary.lower_bound ? limits.of_voxels(arrival.multipliers, influence.rows()) : Vector();
  if (summary.pixel_bound) {
    *summary.pixel_bound *= scaled.scales.minCoeff();
  }

  Plan plan = measure(influence, placed, found.x.cwiseProduct(scaled.scales));
  if (summary.succeeded() || summary.status == Status::stalled) {
    summary.status = plan.violation <= tolerance ? Status::compatible : Status::stalled;
  }
  summary.proximity = plan.violation;
  summary.epsilon = tolerance;
  summary.seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  if (summary.lower_bound) {
    summary.lower_bound = std::min(*summary.lower_bound, plan.objective);
  }
  return {
      {std::move(plan), summary, std::max(found.least_violation, miss_out_of_reach(placed, reach))},
      std::move(arrival)};
}

}  // namespace suptomo
