// The point that misses l ≤ A x ≤ u by least. It takes three runs of the same loop:
//
//     1. the least t with l − t ≤ A x ≤ u + t, by steering for the cost t
//     2. the least sum of squared violations with none above 1.01 t, which frees the rows that have
//        no part in the conflict
//     3. the least criterion, with each row that is still violated allowed 0.01 t more than it has
//     reached

#include "solvers/inequalities/nearest.hpp"

#include "core/median.hpp"
#include "core/vector_math.hpp"
#include "projector/row_actions.hpp"
#include "solvers/algorithms/system.hpp"
#include "solvers/inequalities/conflict.hpp"
#include "solvers/inequalities/steered_run.hpp"

namespace suptomo {
namespace {

/// Each later run may add this fraction of the least violation, which gives it room to move.
constexpr float leeway = 0.01F;
/// The weight of t in a row, as a fraction of a typical violated row's length. It was chosen by
/// trial, and anything from 0.1 to 1 does nearly as well.
constexpr float slack_weight = 0.3F;

/// The matrix of run 1, with t / weight as a further unknown. Row 2i is (a_i, weight), for the
/// lower bound, and row 2i + 1 is (a_i, −weight), for the upper one.
class WithSlack final : public LinearOperator, private LinearOperator::RowActions {
 public:
  WithSlack(const LinearOperator& system, float weight)
      : system_(system),
        inner_(system.row_actions()),
        last_(system.columns()),
        weight_(weight),
        pushes_(Eigen::VectorXd::Zero(system.rows())) {}

  [[nodiscard]] Index rows() const override { return 2 * system_.rows(); }
  [[nodiscard]] Index columns() const override { return last_ + 1; }
  [[nodiscard]] int views() const override { return 1; }

  void row(Index index, std::vector<Weight>& weights) const override {
    system_.row(index / 2, weights);
    weights.push_back({static_cast<int>(last_), slack_in(index)});
  }

  void forward_views(std::span<const int> /*chosen*/, const Vector& x,
                     Vector& data) const override {
    const Vector products = system_.forward(x.head(last_));
    for (Index index = 0; index < rows(); ++index) {
      data[index] = products[index / 2] + slack_in(index) * x[last_];
    }
  }

  [[nodiscard]] Vector squared_row_norms() const override {
    return interleave(system_.squared_row_norms(), system_.squared_row_norms()).array() +
           weight_ * weight_;
  }

  [[nodiscard]] std::shared_ptr<const LinearOperator::RowActions> row_actions() const override {
    return {std::shared_ptr<void>(), static_cast<const LinearOperator::RowActions*>(this)};
  }

  /// Gives the sum of all multiples of each a_i that were added to x. Divided by their total, these
  /// approach the Lagrange multipliers of run 1.
  Eigen::VectorXd& pushes() { return pushes_; }

  static Vector interleave(const Vector& even, const Vector& odd) {
    return Vector::NullaryExpr(2 * even.size(),
                               [&](Index at) { return (at % 2 == 0 ? even : odd)[at / 2]; });
  }

 private:
  [[nodiscard]] float slack_in(Index row) const { return row % 2 == 0 ? weight_ : -weight_; }

  [[nodiscard]] float dot(Index row, const float* x) const override {
    return inner_->dot(row / 2, x) + slack_in(row) * x[last_];
  }
  void add(Index row, float factor, float* x) const override {
    inner_->add(row / 2, factor, x);
    x[last_] += factor * slack_in(row);
    pushes_[row / 2] += factor;
  }
  void prefetch(Index soon, Index later) const override { inner_->prefetch(soon / 2, later / 2); }

  const LinearOperator& system_;
  std::shared_ptr<const LinearOperator::RowActions> inner_;
  Index last_;
  float weight_;
  mutable Eigen::VectorXd pushes_;
};

/// The criterion of run 2.
class SquaredViolation final : public Criterion {
 public:
  explicit SquaredViolation(const Inequalities& inequalities) : inequalities_(inequalities) {}

  [[nodiscard]] double value(const Vector& x) const override {
    const Vector violations = inequalities_.violations(x);
    return dot(violations, violations) / 2;
  }

  void gradient(const Vector& x, Vector& result) const override {
    const LinearOperator& system = inequalities_.system();
    project(system, x, excess_);
    excess_ = (excess_ - inequalities_.at_most()).cwiseMax(0) +
              (excess_ - inequalities_.at_least()).cwiseMin(0);
    system.back_views(system.all_views(), excess_, result);
  }

 private:
  const Inequalities& inequalities_;
  mutable Vector excess_;
};

/// Gives the median length of the violated rows that are not zero, or 1 if there are none.
float typical_violated_length(const Inequalities& inequalities, const Vector& violations) {
  const Vector norms = inequalities.system().squared_row_norms();
  std::vector<float> violated;
  for (Index row = 0; row < norms.size(); ++row) {
    if (violations[row] > 0 && norms[row] > 0) {
      violated.push_back(norms[row]);
    }
  }
  return std::sqrt(median_or(std::move(violated), 1));
}

/// Makes run 1.
NearestPoint least_largest_violation(const Inequalities& inequalities, InequalityOptions options,
                                     const Vector& stalled) {
  const Vector violations = inequalities.violations(stalled);
  // The box holds for the further unknown too. So its weight and its zero are chosen such that all
  // values of t that matter lie in the box. Without a lower side t may become negative, which does
  // no harm.
  const AlgorithmOptions& box = options.basic;
  const double greatest = 2.0 * violations.maxCoeff();
  const float weight = std::max(slack_weight * typical_violated_length(inequalities, violations),
                                static_cast<float>(greatest / (box.upper - box.lower)));
  const auto zero_slack = static_cast<float>(
      std::isfinite(box.lower) ? box.lower : std::min(0.0, box.upper - greatest / weight));
  WithSlack system(inequalities.system(), weight);
  const Vector none = Vector::Constant(violations.size(), INFINITY);
  const Inequalities widened(
      system, WithSlack::interleave(inequalities.at_least().array() + weight * zero_slack, -none),
      WithSlack::interleave(none, inequalities.at_most().array() - weight * zero_slack));
  const LinearCost cost(Vector::Unit(system.columns(), stalled.size()));

  options.steered_iterations *= 2;
  // The pushes of the first passes only bring the iterate to where the conflict is.
  const int settled = options.steered_iterations / 4;
  const auto forget_early_pushes = [&](const Iteration& iteration) {
    if (iteration.number == settled) {
      system.pushes().setZero();
    }
    return true;
  };
  Vector start(system.columns());
  start << stalled, zero_slack;
  Vector x = run_steered(widened, &cost, options, {start}, {forget_early_pushes})
                 .image.head(stalled.size());
  if (!(inequalities.violations(x).maxCoeff() <= violations.maxCoeff())) {
    x = stalled;
  }
  const double largest = inequalities.violations(x).maxCoeff();
  return {std::move(x), proven_violation(inequalities, box, system.pushes(), largest)};
}

}  // namespace

NearestPoint find_nearest(const Inequalities& inequalities, const Criterion* criterion,
                          const InequalityOptions& options, const Vector& stalled) {
  const double epsilon = inequality_epsilon(inequalities, options);
  const InequalityOptions search{.epsilon = epsilon / 4,
                                 .basic = {.order = options.basic.order,
                                           .lower = options.basic.lower,
                                           .upper = options.basic.upper}};
  NearestPoint nearest = least_largest_violation(inequalities, search, stalled);

  // Steers within bounds that are widened row by row, and keeps the result if it is within them.
  const auto improve = [&](const Vector& widening, const Criterion& goal) {
    const Inequalities widened(inequalities.system(), inequalities.at_least() - widening,
                               inequalities.at_most() + widening);
    Result result = run_steered(widened, &goal, search, {nearest.x});
    if (result.summary.proximity <= std::max(epsilon / 2, double{leeway} * widening.maxCoeff())) {
      nearest.x = std::move(result.image);
    }
  };
  const float least = inequalities.violations(nearest.x).maxCoeff();
  if (least > epsilon) {
    improve(Vector::Constant(inequalities.system().rows(), (1 + leeway) * least),
            SquaredViolation(inequalities));
  }
  if (criterion != nullptr) {
    const Eigen::ArrayXf reached = inequalities.violations(nearest.x);
    const auto room = static_cast<float>(epsilon / 2);
    improve((reached > static_cast<float>(epsilon)).select(reached + leeway * least, room),
            *criterion);
  }
  return nearest;
}

}  // namespace suptomo
