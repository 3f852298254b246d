#include "solvers/inequalities/push_tally.hpp"

#include <numbers>
#include <numeric>

namespace suptomo {

PushTally::PushTally(const ConvexProgram& program, Index projected_rows)
    : fresh(Vector::Zero(projected_rows)),
      program_(program),
      other_rows_(program.rows() - projected_rows),
      pushes_(fresh),
      pulls_(Vector::Zero(std::ssize(other_rows_))),
      points_(Vector::Zero(program.cost.size())) {
  std::iota(other_rows_.begin(), other_rows_.end(), projected_rows);
}

void PushTally::observe(int number, int steered, const Vector& x) {
  constexpr int iterations_per_sum = 10;
  // The first part of a round only brings the iterate near the optimum, and the last hardly moves
  // it.
  constexpr double settling_share = 0.15;
  constexpr double last_share = 0.9;
  if (number % iterations_per_sum != 0 || number > steered ||
      std::exchange(last_seen_, number) == number) {
    return;
  }
  const double progress =
      (static_cast<double>(number) / steered - settling_share) / (last_share - settling_share);
  if (number == 0) {
    pushes_.setZero();
    pulls_.setZero();
    points_.setZero();
    weight_ = 0;
  } else if (progress > 0 && progress < 1) {
    // With smooth ends of the window, the iterate's swings cancel.
    const auto weight = static_cast<float>(std::pow(std::sin(std::numbers::pi * progress), 2));
    pushes_ += weight / std::max(fresh.lpNorm<1>(), 1e-30F) * fresh;
    const Index count = pulls_.size();
    const Eigen::ArrayXd products = program_.products(other_rows_, x.cast<double>());
    const Eigen::ArrayXd way_back =
        products.max(program_.at_least.tail(count)).min(program_.at_most.tail(count)) - products;
    const auto softness = program_.softness.tail(count);
    pulls_ +=
        weight * (softness > 0)
                     .select(way_back / softness, program_.price.tail(count) * way_back.sign())
                     .cast<float>()
                     .matrix();
    points_ += weight * x;
    weight_ += weight;
  }
  fresh.setZero();
}

Eigen::ArrayXd PushTally::multipliers() const {
  const ConvexProgram& program = program_;
  if (weight_ == 0) {
    return Eigen::ArrayXd::Zero(program.rows());
  }
  const Eigen::VectorXd x = points_.cast<double>() / weight_;
  const std::vector<Index> bounded = program.bounded_rows();
  Eigen::ArrayXd soft = Eigen::ArrayXd::Zero(program.rows());
  soft.tail(pulls_.size()) = pulls_.cast<double>() / weight_;
  Eigen::ArrayXd hard = Eigen::ArrayXd::Zero(program.rows());
  hard.head(pushes_.size()) = pushes_.cast<double>();
  hard = (hard > 0).select(program.at_least, program.at_most).isFinite().select(hard, 0);
  // The factor is that which balances the gradient best, in the unknowns that the box leaves free.
  const Eigen::ArrayXd freedom =
      (x.array() - program.lower).min(program.upper - x.array()).min(x.cwiseAbs().mean());
  const Eigen::ArrayXd gradient =
      program.cost - program.combination(bounded, soft(std::span(bounded)));
  const Eigen::ArrayXd pushed = program.combination(bounded, hard(std::span(bounded)));
  const double factor = (freedom * gradient * pushed).sum() / (freedom * pushed.square()).sum();
  return soft + (factor > 0 && std::isfinite(factor) ? factor : 0) * hard;
}

void PushTally::keep_state(const Archive& archive) {
  archive.keep("tally.fresh", fresh);
  archive.keep("tally.pushes", pushes_);
  archive.keep("tally.pulls", pulls_);
  archive.keep("tally.points", points_);
  archive.keep("tally.weight", weight_);
  archive.keep("tally.seen", last_seen_);
}

}  // namespace suptomo
