// Weak duality. Take any multipliers y, and let b_i be the bound on y_i's side. Then every x that
// meets the hard rows has
//
//     objective ≥ Σ (y_i b_i − σ_i y_i² / 2) + ⟨r, x⟩,    with the reduced costs r = c − Aᵀ y.
//
// Multipliers are never exact, so some r_j are a little below 0, and ⟨r, x⟩ has a least value only
// if x is enclosed. Where neither the matrix nor x is negative, the rows' upper bounds do that: one
// by one, and in sums.

#include "solvers/programs/dual_bound.hpp"

#include "core/interruption.hpp"
#include "projector/rows.hpp"

namespace suptomo {
namespace {

/// An unknown that nothing encloses is taken to be at most so many times the largest one.
constexpr double assumed_room = 100;
/// The bound is lowered by this fraction of its terms, for a matrix that is kept in single
/// precision.
constexpr double rounding_allowance = 2e-7;

/// Gives the least δ × most + Σ ceiling_j × max(lack_j − δ weight_j, 0), over δ ≥ 0. It bounds
/// Σ lack_j x_j within the ceilings and the enclosure.
double greatest_loss(const Eigen::ArrayXd& lacks, const Eigen::ArrayXd& ceilings,
                     const Eigen::ArrayXd& weights, double most) {
  // This is a knapsack, which is filled with the unknowns that lose most for their weight.
  std::vector<std::pair<double, Index>> ranked;
  for (Index column = 0; column < lacks.size(); ++column) {
    if (lacks[column] > 0) {
      ranked.emplace_back(weights[column] / lacks[column], column);
    }
  }
  std::ranges::sort(ranked);
  double loss = 0;
  for (const auto& [ratio, column] : ranked) {
    const double taken =
        weights[column] > 0 ? std::min(ceilings[column], most / weights[column]) : ceilings[column];
    loss += taken * lacks[column];
    most = weights[column] > 0 ? std::max(most - taken * weights[column], 0.0) : most;
  }
  return loss;
}

}  // namespace

DualBound::DualBound(const ConvexProgram& program, const Eigen::VectorXd& x, double reached)
    : program_(program),
      reached_(reached),
      ceilings_(Eigen::ArrayXd::Constant(x.size(), program.upper)) {
  if (program.lower >= 0) {
    enclose(x);
  }
}

void DualBound::enclose(const Eigen::VectorXd& x) {
  constexpr double hot_share = 0.8;
  // Without negative costs, no term of an optimum's objective is above what has been reached.
  const double budget = program_.cost.minCoeff() >= 0 ? std::max(reached_, 0.0) : INFINITY;
  if (std::isfinite(budget)) {
    enclosures_.push_back({program_.cost, budget});
    ceilings_ = (program_.cost.array() > 0)
                    .select(ceilings_.min(budget / program_.cost.array()), ceilings_);
  }
  // The rows near their upper bounds give a sum that is nearly tight.
  Enclosure hot{Eigen::ArrayXd::Zero(x.size())};
  double hot_softness = 0;
  const Vector single = x.cast<float>();
  std::vector<Weight> weights;
  for (Index row = 0; row < program_.rows(); ++row) {
    check_interruption();
    const double bound = program_.at_most[row];
    const double softness = program_.softness[row];
    const double most = bound + (program_.is_hard(row) ? 0
                                 : softness > 0        ? std::sqrt(2 * softness * budget)
                                                       : budget / program_.price[row]);
    if (!std::isfinite(most)) {
      continue;
    }
    program_.row(row, weights);
    if (std::ranges::any_of(weights, [](const Weight& each) { return each.value < 0; })) {
      continue;
    }
    for (const auto& [column, value] : weights) {
      if (value * ceilings_[column] > most) {
        ceilings_[column] = std::max(most, 0.0) / value;
      }
    }
    if (bound > 0 && std::isinf(program_.price[row]) && dot(weights, single) >= hot_share * bound) {
      add_row(weights, 1 / bound, hot.weights);
      hot.most += 1;
      hot_softness += softness / (bound * bound);
    }
  }
  // By the inequality of Cauchy and Schwarz, the soft rows cannot all be missed by much.
  hot.most += hot_softness > 0 ? std::sqrt(2 * budget * hot_softness) : 0;
  enclosures_.push_back(std::move(hot));
}

ProvedBound DualBound::estimate(const Eigen::ArrayXd& multipliers,
                                const Eigen::VectorXd& reduced_costs,
                                const Eigen::VectorXd& x) const {
  const Eigen::ArrayXd& y = multipliers;
  const Eigen::ArrayXd terms =
      (y == 0).select(0, y * (y > 0).select(program_.at_least, program_.at_most) -
                             program_.softness * y.square() / 2);
  const double room =
      assumed_room * std::max({x.lpNorm<Eigen::Infinity>(), program_.least_length, 1e-30});
  const Eigen::ArrayXd lacks = (-reduced_costs).cwiseMax(0);
  const Eigen::ArrayXd spares = reduced_costs.cwiseMax(0);
  const bool assumes = (lacks > 0 && ceilings_.isInf()).any() ||
                       (std::isinf(program_.lower) && spares.maxCoeff() > 0);
  const Eigen::ArrayXd ceilings = ceilings_.isInf().select(room, ceilings_);
  double loss = (lacks * ceilings).sum();
  for (const Enclosure& enclosure : enclosures_) {
    loss = std::min(loss, greatest_loss(lacks, ceilings, enclosure.weights, enclosure.most));
  }
  const double least = std::isfinite(program_.lower) ? program_.lower : -room;
  // The enclosures hold only if the optimum is below what has been reached.
  const double value = std::min(
      terms.sum() - rounding_allowance * terms.abs().sum() + least * spares.sum() - loss, reached_);
  return {std::isnan(value) ? -INFINITY : value, assumes ? std::optional(room) : std::nullopt};
}

ProvedBound DualBound::prove(const Eigen::ArrayXd& multipliers, const Eigen::VectorXd& x) const {
  return estimate(multipliers, program_.reduced_costs(multipliers), x);
}

}  // namespace suptomo
