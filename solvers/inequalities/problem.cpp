// A problem is solved in stages, each a run of the one loop:
//
//     a round of steering ─► again, with longer or shorter steps, while that still pays
//          │ stalled                     │ not proved to be near the optimum
//          ▼                             ▼
//     the nearest point           a primal-dual run, and plain projections from its point
//
// There are finitely many rounds, so the steps of all of them together are summable.

#include "solvers/inequalities/problem.hpp"

#include <chrono>
#include <deque>

#include "core/vector_math.hpp"
#include "projector/packed_matrix.hpp"
#include "solvers/inequalities/level_sets.hpp"
#include "solvers/inequalities/nearest.hpp"
#include "solvers/inequalities/push_tally.hpp"
#include "solvers/inequalities/steered_run.hpp"
#include "solvers/programs/finish.hpp"

namespace suptomo {
namespace {

constexpr int most_rounds = 5;
/// The steps were too short if the point has become so many times as long as they assumed.
constexpr double outgrowing = 3;
/// Otherwise the next round's steps are shorter by this factor, if the last has gained this share.
constexpr double shortening = 0.2;
constexpr double worthwhile_gain = 1e-3;
/// The level sets are replaced by at most so many tangent planes each.
constexpr int most_cuts = 12;

/// The tangent planes of level sets at one point. Each x in the sets meets them, if those are
/// convex.
struct Cuts {
  Cuts(LevelSets sets, const Vector& x)
      : matrix(std::ssize(sets), x.size(), 1,
               [&](Index row, std::vector<Weight>& weights) {
                 Vector gradient(x.size());
                 sets[row]->gradient(x, gradient);
                 weights.clear();
                 for (int column = 0; column < x.size(); ++column) {
                   weights.push_back({column, gradient[column]});
                 }
               }),
        rows(matrix, {}, matrix.forward(x) - Vector::NullaryExpr(std::ssize(sets), [&](Index row) {
                           return static_cast<float>(sets[row]->value(x));
                         })) {}

  PackedMatrix matrix;
  Inequalities rows;
};

class Stages {
 public:
  Stages(const Problem& problem, const InequalityOptions& options, const Monitor& monitor)
      : problem_(problem), options_(options), monitor_(monitor) {
    options_.epsilon = inequality_epsilon(problem.inequalities, options);
    if (problem.program != nullptr) {
      tally_.emplace(*problem.program, problem.inequalities.system().rows());
    }
    if (monitor.resume != nullptr) {
      // A checkpoint of release 1.1 is that of a first round, and lacks the rest.
      resumed_ = *monitor.resume;
      Checkpoint blank;
      keep_state(Archive::saving(blank));
      resumed_->numbers.merge(blank.numbers);
      resumed_->arrays.merge(blank.arrays);
      keep_state(Archive::restoring(*resumed_));
      earlier_seconds_ = resumed_->numbers["seconds"];
    }
  }

  Solution run() {
    while (is_steering_ != 0) {
      if (std::optional<Solution> cut_short = steer()) {
        return stamped(std::move(*cut_short));
      }
    }
    Solution solution{{x_, {.status = Status::compatible}}};
    Arrival& arrival = solution.arrival;
    arrival.steered_objective =
        std::isfinite(objective_) ? std::optional(objective_) : std::nullopt;
    arrival.steered_iterations = static_cast<int>(iterations_);
    arrival.rounds = static_cast<int>(rounds_);
    if (problem_.program != nullptr) {
      certify(solution);
    }
    solution.summary.proximity = proximity(solution.x);
    if (solution.summary.succeeded() &&
        (arrival.is_unbounded || solution.summary.proximity > *options_.epsilon)) {
      solution.summary.status = Status::stalled;
    }
    return stamped(std::move(solution));
  }

 private:
  [[nodiscard]] double seconds() const {
    return earlier_seconds_ +
           std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
  }

  [[nodiscard]] Solution stamped(Solution solution) const {
    solution.summary.iterations = static_cast<int>(iterations_);
    solution.summary.trials = trials_;
    solution.summary.epsilon = options_.epsilon;
    solution.summary.seconds = seconds();
    return solution;
  }

  [[nodiscard]] double proximity(const Vector& x) const {
    return LargestExcess(make_violation(problem_.inequalities, options_.proximity),
                         problem_.level_sets)
        .value(x);
  }
  [[nodiscard]] int iterations_left() const {
    return static_cast<int>(std::max<std::int64_t>(options_.max_iterations - iterations_, 0));
  }
  [[nodiscard]] bool is_scheduled() const {
    return problem_.criterion != nullptr && options_.steering == SteeringKind::automatic;
  }
  [[nodiscard]] bool may_finish() const {
    return problem_.program != nullptr && problem_.may_finish && is_scheduled();
  }

  [[nodiscard]] Eigen::ArrayXd tallied_multipliers() const {
    return tally_ ? tally_->multipliers() : Eigen::ArrayXd();
  }

  void keep_state(const Archive& archive) {
    archive.keep("stages.steering", is_steering_);
    archive.keep("stages.rounds", rounds_);
    archive.keep("stages.iterations", iterations_);
    archive.keep("stages.objective", objective_);
    archive.keep("stages.factor", scale_.factor);
    archive.keep("stages.x", x_);
    if (tally_) {
      tally_->keep_state(archive);
    }
  }

  /// Shows a stage's iterate as one of the whole run.
  bool relay(const Iteration& iteration, std::int64_t before,
             const std::function<Checkpoint()>& checkpoint) {
    const auto whole = [&] {
      Checkpoint kept = checkpoint();
      kept.numbers["seconds"] = seconds();
      return kept;
    };
    return !monitor_.callback || (iteration.number == 0 && before > 0) ||
           monitor_.callback({static_cast<int>(before) + iteration.number, iteration.image,
                              iteration.proximity, whole});
  }

  /// Makes one round. It gives a solution only if the run ends without a point that can be judged.
  std::optional<Solution> steer() {
    const auto show = [&](const Iteration& iteration) {
      if (tally_) {
        tally_->observe(iteration.number, options_.steered_iterations, iteration.image);
      }
      return relay(iteration, iterations_, [&] {
        Checkpoint kept = iteration.checkpoint();
        keep_state(Archive::saving(kept));
        return kept;
      });
    };
    InequalityOptions own = options_;
    own.max_iterations = iterations_left();
    const Round round{rounds_ > 0 ? x_ : Vector(), problem_.level_sets, &scale_,
                      tally_ ? &tally_->fresh : nullptr};
    auto [x, summary] = run_steered(problem_.inequalities, problem_.criterion, own, round,
                                    {show, resumed_ ? &*resumed_ : nullptr});
    resumed_.reset();
    iterations_ += summary.iterations;
    trials_ += summary.trials;
    const bool is_first = rounds_++ == 0;
    if (summary.status == Status::interrupted ||
        (is_first && (summary.status == Status::iteration_limit ||
                      (summary.status == Status::stalled && !problem_.seeks_nearest)))) {
      return Solution{{std::move(x), summary}};
    }
    is_steering_ = 0;
    if (is_first && summary.status == Status::stalled) {
      return settle_conflict(std::move(x), summary);
    }
    if (summary.succeeded()) {
      plan_next_round(std::move(x));
    }
    return std::nullopt;
  }

  std::optional<Solution> settle_conflict(Vector stalled, Summary summary) {
    NearestPoint nearest =
        problem_.level_sets.empty()
            ? find_nearest(problem_.inequalities, problem_.criterion, options_, stalled)
            : NearestPoint{std::move(stalled)};
    summary.proximity = proximity(nearest.x);
    x_ = std::move(nearest.x);
    // Inequalities that leave very little room can stall the steering, and yet be met.
    if (summary.proximity <= *options_.epsilon) {
      objective_ = problem_.criterion != nullptr ? problem_.criterion->value(x_) : 0;
    } else if (!may_finish() || nearest.least_violation > *options_.epsilon) {
      return Solution{{x_, summary, nearest.least_violation}};
    }
    return std::nullopt;
  }

  void plan_next_round(Vector x) {
    const double objective = problem_.criterion != nullptr ? problem_.criterion->value(x) : 0;
    const double gain = objective_ - objective;
    if (gain > 0 || rounds_ == 1) {
      objective_ = objective;
      x_ = std::move(x);
    }
    const bool has_outgrown = norm(x_) > outgrowing * scale_.length;
    const bool is_worth_more = is_scheduled() && gain > worthwhile_gain * std::abs(objective) &&
                               objective != 0 && rounds_ < most_rounds &&
                               iterations_left() > 2 * options_.steered_iterations &&
                               (has_outgrown || !may_finish());
    if (is_worth_more && problem_.program != nullptr) {
      const ConvexProgram& program = *problem_.program;
      const Eigen::VectorXd point = x_.cast<double>();
      const double bound =
          DualBound(program, point, objective_).prove(tallied_multipliers(), point).value;
      is_steering_ = relative_gap(program, point, objective_, bound) > wanted_gap ? 1 : 0;
    } else {
      is_steering_ = is_worth_more ? 1 : 0;
    }
    scale_.factor = has_outgrown ? 1 : shortening * scale_.factor;
  }

  /// Proves a bound. If that is not close, a primal-dual run betters it, and perhaps the point.
  void certify(Solution& solution) {
    // The later stages are made again after a stop, so their checkpoints are this one.
    Checkpoint here{{}, {{"iteration", static_cast<double>(iterations_)}}};
    keep_state(Archive::saving(here));
    ConvexProgram program = *problem_.program;
    std::deque<Cuts> cuts;
    Eigen::ArrayXd multipliers = tallied_multipliers();
    Arrival& arrival = solution.arrival;
    ProvedBound best;
    const auto take_bound = [&](const DualBound& bounds) {
      const ProvedBound found = bounds.prove(multipliers, solution.x.cast<double>());
      if (found.value >= best.value || best.largest_unknown) {
        best = found;
        arrival.multipliers = multipliers.head(problem_.inequalities.system().rows()).cast<float>();
      }
      arrival.gap = relative_gap(program, solution.x.cast<double>(), objective_, best.value);
    };
    const DualBound bounds(*problem_.program, x_.cast<double>(), objective_);
    take_bound(bounds);
    Vector from = x_;
    const int attempts = problem_.level_sets.empty() ? 1 : most_cuts;
    for (int attempt = 0; attempt < attempts && arrival.gap > wanted_gap &&
                          solution.summary.succeeded() && !arrival.is_unbounded;
         ++attempt) {
      if (!problem_.level_sets.empty()) {
        program.add(cuts.emplace_back(problem_.level_sets, from).rows);
      }
      const DualBound with_cuts =
          cuts.empty() ? bounds : DualBound(program, x_.cast<double>(), objective_);
      Finish finish = run_finish(program, with_cuts, from, multipliers, here);
      multipliers = std::move(finish.multipliers);
      from = std::move(finish.x);
      arrival.is_unbounded = finish.is_unbounded && std::isfinite(objective_);
      if (finish.summary.status == Status::interrupted) {
        solution.summary.status = Status::interrupted;
        solution.x = may_finish() ? from : x_;
      } else if (!finish.is_unbounded) {
        adopt(from, solution);
        take_bound(with_cuts);
      }
    }
    if (!solution.summary.succeeded() || !std::isfinite(objective_) || arrival.is_unbounded) {
      arrival.gap.reset();
      arrival.multipliers = {};
    } else if (std::isfinite(best.value)) {
      solution.summary.lower_bound = std::min(best.value, objective_);
      solution.summary.pixel_bound = best.largest_unknown;
    }
  }

  Finish run_finish(const ConvexProgram& program, const DualBound& bounds, const Vector& from,
                    const Eigen::ArrayXd& multipliers, const Checkpoint& here) {
    // A run that may only better the bound shows the steered point, and has iterations of its own.
    const auto show = [&](const Iteration& iteration) {
      return !may_finish() || relay(iteration, iterations_, [&] {
        Checkpoint kept = here;
        kept.arrays["image"] = iteration.image;
        return kept;
      });
    };
    const Stopping stopping{*options_.epsilon / 2,
                            may_finish() ? iterations_left() : Stopping{}.max_iterations};
    Finish finish =
        run_to_optimum(program, bounds, from, multipliers, {stopping, objective_}, {show});
    iterations_ += may_finish() ? finish.summary.iterations : 0;
    return finish;
  }

  /// Takes a point of the primal-dual run if it is better, once projections have made it meet the
  /// constraints in single precision.
  void adopt(const Vector& x, Solution& solution) {
    if (!may_finish() || !x.allFinite() || problem_.criterion->value(x) >= objective_) {
      return;
    }
    const InequalityOptions plain{.epsilon = options_.epsilon,
                                  .max_iterations = 2000,
                                  .basic = {.order = options_.basic.order,
                                            .lower = options_.basic.lower,
                                            .upper = options_.basic.upper},
                                  .proximity = options_.proximity};
    Result met = run_steered(problem_.inequalities, nullptr, plain, {x, problem_.level_sets});
    if (const double objective = problem_.criterion->value(met.image);
        met.summary.succeeded() && objective < objective_) {
      objective_ = objective;
      solution.x = std::move(met.image);
      solution.arrival.was_finished = true;
    }
  }

  const Problem& problem_;
  InequalityOptions options_;
  const Monitor& monitor_;
  std::optional<Checkpoint> resumed_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  double earlier_seconds_ = 0;
  std::int64_t trials_ = 0;

  std::int64_t is_steering_ = 1;
  /// The rounds and the iterations before the stage that is under way.
  std::int64_t rounds_ = 0;
  std::int64_t iterations_ = 0;
  /// The best steered point, and the least objective of any point that has met the constraints.
  Vector x_ = Vector::Zero(problem_.inequalities.system().columns());
  double objective_ = INFINITY;
  StepScale scale_;
  std::optional<PushTally> tally_;
};

}  // namespace

Solution solve_problem(const Problem& problem, const InequalityOptions& options,
                       const Monitor& monitor) {
  options.validate();
  return Stages(problem, options, monitor).run();
}

}  // namespace suptomo
