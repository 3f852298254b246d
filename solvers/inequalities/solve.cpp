// From a caller's inequalities and criterion to a Problem. Projections do not mind the rows' units,
// but hardly move an unknown whose column is short. So those of a linear program are scaled.

#include "projector/packed_matrix.hpp"
#include "solvers/inequalities/problem.hpp"
#include "solvers/inequalities/steered_run.hpp"

namespace suptomo {
namespace {

/// Marks the checkpoints of runs on scaled columns.
const std::string scaled_key = "columns.scaled";

Vector gradient_at(const Criterion& criterion, const Vector& x) {
  Vector gradient(x.size());
  criterion.gradient(x, gradient);
  return gradient;
}

/// Gives powers of two, which cause no rounding. It is empty if the columns are alike already, or
/// if the box would change.
Vector column_scales(const ConvexProgram& program) {
  constexpr double tolerable_spread = 8;
  const auto stays = [](double side) { return side == 0 || std::isinf(side); };
  if (!stays(program.lower) || !stays(program.upper)) {
    return {};
  }
  const Eigen::ArrayXd scales = balancing_scales(program, program.rows() < 10'000 ? 8 : 2);
  if (scales.maxCoeff() <= tolerable_spread * scales.minCoeff()) {
    return {};
  }
  return scales.unaryExpr([](double scale) {
    return static_cast<float>(std::exp2(std::clamp(std::round(std::log2(scale)), -30.0, 30.0)));
  });
}

Solution solve_linear(const Inequalities& inequalities, const Vector& cost,
                      const InequalityOptions& options, bool may_finish, const Monitor& monitor) {
  const LinearCost criterion(cost);
  ConvexProgram program(cost.cast<double>(), options.basic);
  program.add(inequalities);
  return solve_problem({inequalities, &criterion, &program, {}, may_finish}, options, monitor);
}

/// The monitor and the solution have x in the caller's units.
Solution solve_scaled(const Inequalities& inequalities, const Vector& cost, const Vector& scales,
                      InequalityOptions options, bool may_finish, const Monitor& monitor) {
  const LinearOperator& system = inequalities.system();
  const PackedMatrix matrix(
      system.rows(), system.columns(), 1, [&](Index row, std::vector<Weight>& weights) {
        system.row(row, weights);
        std::ranges::for_each(weights,
                              [&](Weight& weight) { weight.value *= scales[weight.column]; });
      });
  const auto show = [&](const Iteration& iteration) {
    const Vector x = iteration.image.cwiseProduct(scales);
    const auto checkpoint = [&] {
      Checkpoint kept = iteration.checkpoint();
      kept.arrays["image"] = x;
      kept.numbers[scaled_key] = 1;
      return kept;
    };
    return !monitor.callback ||
           monitor.callback({iteration.number, x, iteration.proximity, checkpoint});
  };
  const double epsilon = inequality_epsilon(inequalities, options);
  options.epsilon = 0.8 * epsilon;
  Checkpoint resumed = monitor.resume != nullptr ? *monitor.resume : Checkpoint{};
  if (Vector& x = resumed.arrays["image"]; x.size() == scales.size()) {
    x = x.cwiseQuotient(scales);
  }
  Solution solution = solve_linear({matrix, inequalities.at_least(), inequalities.at_most()},
                                   cost.cwiseProduct(scales), options, may_finish,
                                   {show, monitor.resume != nullptr ? &resumed : nullptr});
  solution.x = solution.x.cwiseProduct(scales);
  // The scaled matrix has single precision, which a very large x can show.
  Summary& summary = solution.summary;
  summary.proximity = make_violation(inequalities, options.proximity)->value(solution.x);
  if (summary.succeeded() && summary.proximity > epsilon) {
    options.epsilon = epsilon;
    Result met = run_steered(inequalities, nullptr, options, {solution.x});
    summary.status = met.summary.succeeded() ? summary.status : Status::stalled;
    summary.proximity = met.summary.proximity;
    solution.x = std::move(met.image);
  }
  summary.epsilon = epsilon;
  if (std::optional<double>& largest = solution.summary.pixel_bound) {
    *largest *= scales.minCoeff();
  }
  return solution;
}

/// Σ w x² is the penalty of soft rows x = 0. The program has the rest.
Solution solve_with_squares(const Inequalities& inequalities, const Criterion& criterion,
                            ConvexProgram program, const Vector& curvatures,
                            const InequalityOptions& options, bool may_finish,
                            const Monitor& monitor) {
  const Index columns = curvatures.size();
  const PackedMatrix identity(columns, columns, 1, [&](Index row, std::vector<Weight>& weights) {
    weights.assign(curvatures[row] > 0 ? 1 : 0, {static_cast<int>(row), 1});
  });
  program.add({identity, Vector::Zero(columns), Vector::Zero(columns)},
              (curvatures.array() > 0).select(curvatures.cwiseInverse(), 1.0F));
  return solve_problem({inequalities, &criterion, &program, {}, may_finish}, options, monitor);
}

}  // namespace

Solution solve_with_criterion(const Inequalities& inequalities, const Criterion* criterion,
                              const InequalityOptions& options, bool may_finish,
                              const Monitor& monitor) {
  options.validate();
  if (criterion == nullptr || !criterion->is_linear_plus_squares()) {
    return solve_problem({inequalities, criterion}, options, monitor);
  }
  const Vector cost = gradient_at(*criterion, Vector::Zero(inequalities.system().columns()));
  ConvexProgram program(cost.cast<double>(), options.basic);
  program.add(inequalities);
  if (const Vector curvatures = gradient_at(*criterion, Vector::Ones(cost.size())) - cost;
      !curvatures.isZero(0)) {
    return solve_with_squares(inequalities, *criterion, std::move(program), curvatures, options,
                              may_finish, monitor);
  }
  // The paper's steps have the caller's unit, and a run of release 1.1 goes on as it began.
  const bool may_scale =
      options.steering == SteeringKind::automatic &&
      (monitor.resume == nullptr || monitor.resume->numbers.contains(scaled_key));
  const Vector scales = may_scale ? column_scales(program) : Vector();
  return scales.size() > 0
             ? solve_scaled(inequalities, cost, scales, options, may_finish, monitor)
             : solve_problem({inequalities, criterion, &program, {}, may_finish}, options, monitor);
}

InequalityResult solve_inequalities(const Inequalities& inequalities, const Criterion* criterion,
                                    const InequalityOptions& options, const Monitor& monitor) {
  Solution solution = solve_with_criterion(inequalities, criterion, options, true, monitor);
  if (solution.arrival.is_unbounded) {
    solution.summary.lower_bound = -INFINITY;
  }
  return {std::move(solution.x), solution.summary, solution.least_violation};
}

}  // namespace suptomo
