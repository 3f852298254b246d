#include "runs/bounds_run.hpp"

#include <chrono>

#include "core/vector_math.hpp"
#include "runs/page/run_page.hpp"
#include "runs/record/arrival.hpp"
#include "runs/record/recorder.hpp"
#include "runs/record/slice_form.hpp"
#include "solvers/inequalities/steered_run.hpp"

namespace suptomo {
namespace {

class BoundsProcedure final : public Procedure {
 public:
  BoundsProcedure(const BoundsProblem& problem, const BoundsOptions& options, Watcher& watcher)
      : problem_(problem),
        options_(options.solver),
        may_finish_(!options.steering_only),
        watcher_(watcher) {}

  Result run(const Monitor& monitor, const OnProgress& /*on_progress*/) override {
    // The search for the nearest point shows no iterates, at which a stop could otherwise wait.
    using Clock = std::chrono::steady_clock;
    Clock::time_point last_shown = Clock::now();
    const StopRequest stop = [&] {
      return watcher_.stop_requested() &&
             Clock::now() - last_shown > std::chrono::milliseconds(300);
    };
    const InterruptionScope scope(&stop);
    const auto show = [&](const Iteration& iteration) {
      last_shown = Clock::now();
      return monitor.callback(iteration);
    };
    Solution found = solve_with_criterion(problem_.inequalities, problem_.criterion, options_,
                                          may_finish_, {show, monitor.resume});
    least_violation_ = found.least_violation;
    arrival_ = std::move(found.arrival);
    return {std::move(found.x), found.summary};
  }

  Findings conclude(Result& result) override {
    result.summary.proximity =
        make_violation(problem_.inequalities, options_.proximity)->value(result.image);
    summary_ = result.summary;
    violation_ = make_violation(problem_.inequalities)->value(result.image);
    problem_.inequalities.violations(result.image).maxCoeff(&worst_row_);
    objective_ = problem_.criterion != nullptr ? problem_.criterion->value(result.image) : 0;
    return {options_.epsilon ? "given" : "from the size of the bounds"};
  }

  [[nodiscard]] double epsilon() const override { return epsilon_; }
  [[nodiscard]] std::optional<int> likely_iterations() const override {
    const bool scheduled =
        problem_.criterion != nullptr && options_.steering == SteeringKind::automatic;
    return scheduled ? std::optional(options_.steered_iterations) : std::nullopt;
  }

  void describe(RunRecord& record) const {
    record.violation = violation_;
    record.least_violation = least_violation_;
    record.objective = objective_;
    record.warnings = warnings();
    record_arrival(arrival_, record);
  }

 private:
  [[nodiscard]] std::vector<Warning> warnings() const {
    if (summary_.status == Status::iteration_limit) {
      return {{"unfinished", fmt::format("the run is unfinished after {} iterations: give a larger "
                                         "--max-iterations with --resume",
                                         summary_.iterations)}};
    }
    if (summary_.status != Status::stalled || arrival_.is_unbounded) {
      return {};
    }
    const bool is_proved = least_violation_ > epsilon_;
    const std::string cause =
        is_proved ? fmt::format("the bounds conflict, since every x misses one by {:.3g} or more",
                                least_violation_)
                  : "no x was found that meets the bounds";
    return {{is_proved ? "impossible" : "missed",
             fmt::format("{}. The nearest one misses row {} most, by {:.3g}: loosen the bounds, "
                         "give an --epsilon above {:.3g} if that is only rounding, or --lower=-inf "
                         "if x can be negative",
                         cause, worst_row_ + 1, violation_, epsilon_)}};
  }

  const BoundsProblem& problem_;
  const InequalityOptions& options_;
  bool may_finish_;
  Watcher& watcher_;
  Arrival arrival_;
  double epsilon_ = inequality_epsilon(problem_.inequalities, options_);
  Summary summary_;
  double violation_ = 0;
  Index worst_row_ = 0;
  double least_violation_ = 0;
  double objective_ = 0;
};

class BoundsForm final : public SliceForm {
 public:
  explicit BoundsForm(const BoundsProblem& problem)
      : SliceForm(problem.inequalities.system(), problem.shape),
        inequalities_(problem.inequalities) {}

  [[nodiscard]] Misfit misfit(const Vector& image) const override {
    return {norm(inequalities_.violations(image)), std::nullopt};
  }

 private:
  const Inequalities& inequalities_;
};

}  // namespace

RunRecord record_bounds_run(const BoundsProblem& problem, const BoundsOptions& options,
                            const Recording& recording, Watcher& watcher) {
  const InequalityOptions& solver = options.solver;
  solver.validate();
  const Inequalities& inequalities = problem.inequalities;
  Json identity = {
      {"geometry",
       {{"matrix_checksum", problem.matrix_checksum},
        {"shape", {problem.shape.rows, problem.shape.columns}}}},
      {"input_checksum", checksum_of_parts(std::array{bytes_of(inequalities.at_least()),
                                                      bytes_of(inequalities.at_most())})},
      {"parameters", parameters_json(options)}};
  identity["parameters"].update(problem.criterion_parameters);
  BoundsProcedure procedure(problem, options, watcher);
  const MethodFacts method{name_of(solver.steering), "violation", solver.max_iterations};
  const auto describe = [&](RunRecord& record) { procedure.describe(record); };
  return record_procedure(procedure, BoundsForm(problem), {method, identity, {}, describe},
                          recording, watcher);
}

}  // namespace suptomo
