#include "solvers/inequalities/steered_run.hpp"

#include "core/median.hpp"
#include "core/require.hpp"
#include "solvers/programs/program.hpp"
#include "solvers/steering/stall.hpp"

namespace suptomo {
namespace {

/// An algorithm with another start.
class StartedAt final : public Algorithm {
 public:
  StartedAt(std::unique_ptr<Algorithm> inner, const Vector& start)
      : inner_(std::move(inner)), start_(start) {}

  [[nodiscard]] Vector start() const override { return start_; }
  void apply(Vector& x) override { inner_->apply(x); }
  void keep_state(const Archive& archive) override { inner_->keep_state(archive); }

 private:
  std::unique_ptr<Algorithm> inner_;
  const Vector& start_;
};

/// Leaves the algorithm alone, and gives up when the proximity stops falling.
class OnlyWatching final : public Steering {
 public:
  void perturb(Vector& /*x*/) override {}
  Verdict review(const Iteration& iteration) override {
    return iteration.proximity && stall_.stalled(iteration.number, *iteration.proximity)
               ? Verdict::stalled
               : Verdict::may_stop;
  }
  void keep_state(const Archive& archive) override { stall_.keep_state(archive); }

 private:
  StallWatch stall_ = StallWatch::for_feasibility();
};

std::unique_ptr<Steering> steering_for(const Inequalities& inequalities, const Criterion* criterion,
                                       const InequalityOptions& options, StepScale* scale) {
  if (criterion == nullptr) {
    return std::make_unique<OnlyWatching>();
  }
  if (options.steering == SteeringKind::paper) {
    return make_steering(*criterion, options.steps);
  }
  return scaled_descent_steering(*criterion,
                                 {.steered_iterations = options.steered_iterations,
                                  .lower = options.basic.lower,
                                  .upper = options.basic.upper,
                                  .length = nearest_wall(inequalities, options.basic)},
                                 scale);
}

}  // namespace

void InequalityOptions::validate() const {
  Stopping{epsilon.value_or(0), max_iterations}.validate();
  basic.validate();
  steps.validate();
  DescentOptions{.steered_iterations = steered_iterations}.validate();
  require_within("longest-rest", longest_rest, 1, 255);
}

double inequality_epsilon(const Inequalities& inequalities, const InequalityOptions& options) {
  if (options.epsilon) {
    return *options.epsilon;
  }
  std::vector<float> sizes;
  for (const Vector* bounds : {&inequalities.at_least(), &inequalities.at_most()}) {
    for (const float bound : *bounds) {
      if (std::isfinite(bound) && bound != 0) {
        sizes.push_back(std::abs(bound));
      }
    }
  }
  return 1e-5 * median_or(std::move(sizes), 1);
}

Result run_steered(const Inequalities& inequalities, const Criterion* criterion,
                   const InequalityOptions& options, const Round& round, const Monitor& monitor) {
  std::unique_ptr<Algorithm> algorithm = tallying_algorithm(inequalities, options, round.pushes);
  if (round.start.size() > 0) {
    algorithm = std::make_unique<StartedAt>(std::move(algorithm), round.start);
  }
  if (!round.level_sets.empty()) {
    algorithm = std::make_unique<WithLevelSets>(std::move(algorithm), round.level_sets);
  }
  LargestExcess proximity(make_violation(inequalities, options.proximity), round.level_sets);
  return superiorize(*algorithm, *steering_for(inequalities, criterion, options, round.scale),
                     proximity, {inequality_epsilon(inequalities, options), options.max_iterations},
                     monitor);
}

}  // namespace suptomo
