// A proof that inequalities conflict, by Farkas's lemma. Take any multipliers y, and let b_i be l_i
// where y_i > 0 and u_i where y_i < 0. If no row is missed by more than t, then
//
//     t ‖y‖₁ ≥ ⟨y, b − A x⟩ ≥ ⟨y, b⟩ − the greatest ⟨Aᵀ y, x⟩ in the box.
//
// The last term is finite only if the box is closed on the sides that matter. Where the matrix and
// x are not negative, the upper bounds of the rows close it.

#include "solvers/inequalities/conflict.hpp"

#include "core/interruption.hpp"
#include "projector/rows.hpp"

namespace suptomo {
namespace {

/// Gives the greatest value of each unknown among the points that miss by at most `reached`.
Eigen::VectorXd implied_upper_sides(const Inequalities& inequalities, const AlgorithmOptions& box,
                                    double reached) {
  const LinearOperator& system = inequalities.system();
  Eigen::VectorXd sides = Eigen::VectorXd::Constant(system.columns(), box.upper);
  std::vector<Weight> weights;
  for (Index row = 0; box.lower >= 0 && row < system.rows(); ++row) {
    check_interruption();
    system.row(row, weights);
    if (std::ranges::all_of(weights, [](const Weight& each) { return each.value >= 0; })) {
      for (const auto& [column, value] : weights) {
        sides[column] = std::min(sides[column], (inequalities.at_most()[row] + reached) / value);
      }
    }
  }
  return sides;
}

}  // namespace

double proven_violation(const Inequalities& inequalities, const AlgorithmOptions& box,
                        const Eigen::VectorXd& multipliers, double reached) {
  const LinearOperator& system = inequalities.system();
  const Eigen::VectorXd upper = implied_upper_sides(inequalities, box, reached);
  Eigen::VectorXd combined = Eigen::VectorXd::Zero(system.columns());
  double demanded = 0;
  double total = 0;
  double of_one_row = 0;
  std::vector<Weight> weights;
  for (Index row = 0; row < system.rows(); ++row) {
    const double low = inequalities.at_least()[row];
    const double high = inequalities.at_most()[row];
    system.row(row, weights);
    // Bounds that cross, or that a row of zeros misses, are a conflict by themselves.
    of_one_row =
        std::max({of_one_row, (low - high) / 2, weights.empty() ? std::max(low, -high) : 0});
    const double y = multipliers[row];
    const double bound = y > 0 ? low : high;
    // A row that some unknown can raise without limit has no part in a proof.
    const bool is_free = y > 0 && std::ranges::any_of(weights, [&](Weight each) {
                           return std::isinf(upper[each.column]) && each.value > 0;
                         });
    if (y != 0 && std::isfinite(bound) && !is_free) {
      add_row(weights, y, combined);
      demanded += y * bound;
      total += std::abs(y);
    }
  }
  for (Index column = 0; column < combined.size(); ++column) {
    if (combined[column] != 0) {
      demanded -= combined[column] * (combined[column] > 0 ? upper[column] : box.lower);
    }
  }
  return std::min(std::max(of_one_row, total > 0 ? demanded / total : 0), reached);
}

}  // namespace suptomo
