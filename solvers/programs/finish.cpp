#include "solvers/programs/finish.hpp"

#include "solvers/programs/multiplier_method.hpp"
#include "solvers/steering/stall.hpp"

namespace suptomo {
namespace {

/// Judges each survey of the method, and keeps the best of them. It is the proximity function too.
class OptimumWatch final : public Steering, public Proximity {
 public:
  OptimumWatch(const ConvexProgram& program, const DualBound& bounds, MultiplierMethod& method,
               const FinishOptions& options)
      : program_(program), bounds_(bounds), method_(method), options_(options) {}

  void perturb(Vector& /*x*/) override {}
  [[nodiscard]] bool is_under_way() const override { return true; }

  /// Gives the largest miss at the last survey.
  double value(const Vector& /*x*/) override {
    return (program_.softness == 0 && program_.price.isInf())
        .select(program_.misses(method_.products()), 0)
        .maxCoeff();
  }

  Verdict review(const Iteration& iteration) override {
    constexpr double met_distance = 1e-5;
    // Up to this product of the iterations and the program's size, a run takes no time to speak of.
    constexpr Index slight_work = 1'200'000;
    if (!method_.has_surveyed()) {
      return Verdict::unfinished;
    }
    if (method_.has_found_ray()) {
      found.is_unbounded = true;
      return Verdict::stalled;
    }
    const Eigen::VectorXd& x = method_.point();
    const Eigen::ArrayXd multipliers = method_.smooth_multipliers();
    const double bound = bounds_.estimate(multipliers, method_.reduced_costs(), x).value;
    // A bound that assumes a size of x is worth nothing once x has outgrown that.
    const double objective = program_.objective(x, method_.products());
    if (bound > bound_ || x.norm() > 2 * length_at_bound_ || found.multipliers.size() == 0) {
      bound_ = bound;
      length_at_bound_ = x.norm();
      found.multipliers = multipliers;
    }
    if (objective < objective_ && method_.infeasibility() <= met_distance &&
        value(iteration.image) <= options_.stopping.epsilon) {
      objective_ = objective;
      found.x = iteration.image;
    }
    const auto gap = [&] {
      return relative_gap(program_, x, std::min(objective_, options_.reached), bound_);
    };
    const Index work = iteration.number * (program_.rows() + x.size());
    const double enough = work < slight_work ? wanted_gap : sufficient_gap;
    if (gap() <= enough) {
      // Large multipliers that cancel can deceive the estimate.
      bound_ = bounds_.prove(found.multipliers, x).value;
      if (gap() <= enough) {
        return Verdict::converged;
      }
    }
    // What the misses may be worth in the objective shows whether only they are still wrong.
    const double worth = (program_.softness == 0)
                             .select(multipliers.abs() * program_.misses(method_.products()), 0)
                             .sum();
    method_.want_feasibility(relative_gap(program_, x, objective + worth, bound_) <=
                             3 * wanted_gap);
    const double doubt = std::abs(objective - bound_) + worth;
    if (!stall_.stalled(iteration.number, doubt)) {
      return Verdict::unfinished;
    }
    return gap() <= sufficient_gap ? Verdict::converged : Verdict::stalled;
  }

  Finish found;

 private:
  const ConvexProgram& program_;
  const DualBound& bounds_;
  MultiplierMethod& method_;
  const FinishOptions& options_;
  double bound_ = -INFINITY;
  double length_at_bound_ = 0;
  double objective_ = INFINITY;
  /// A small program can afford to wait longer.
  StallWatch stall_{program_.rows() < 5000 ? 6000.0 : 2000.0, 0.1};
};

}  // namespace

double relative_gap(const ConvexProgram& program, const Eigen::VectorXd& x, double objective,
                    double bound) {
  constexpr double harmless_share = 1e-5;
  if (!std::isfinite(objective - bound)) {
    return INFINITY;
  }
  const auto size_of = [](const Eigen::ArrayXd& bounds) {
    return bounds.isFinite().select(bounds.abs(), 0).eval();
  };
  const Eigen::ArrayXd misses =
      harmless_share * size_of(program.at_least).max(size_of(program.at_most));
  const double harmless =
      harmless_share * std::max(program.cost.cwiseProduct(x).lpNorm<1>(),
                                program.cost.norm() * program.least_length) +
      (program.softness > 0).select(50 * misses.square() / program.softness, 0).sum() +
      program.price.isFinite().select(program.price * misses, 0).sum();
  return objective - bound <= harmless
             ? 0
             : (objective - bound) / std::min(std::abs(objective), std::abs(bound));
}

Finish run_to_optimum(const ConvexProgram& program, const DualBound& bounds, const Vector& start,
                      const Eigen::ArrayXd& guess, const FinishOptions& options,
                      const Monitor& monitor) {
  MultiplierMethod method(program, start, guess);
  OptimumWatch watch(program, bounds, method, options);
  auto [last, summary] = superiorize(method, watch, watch, options.stopping, {monitor.callback});
  Finish finish = std::move(watch.found);
  finish.summary = summary;
  if (finish.x.size() == 0 || !summary.succeeded()) {
    finish.x = std::move(last);
  }
  return finish;
}

}  // namespace suptomo
