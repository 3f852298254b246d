// The objectives of a prescription. GoalKind gives their formulas. The equivalent uniform dose is
// that of A. Niemierko, Medical Physics 26 (1999), and the squared terms with a volume are those of
// Q. Wu and R. Mohan, Medical Physics 27 (2000).

#include "planning/objective.hpp"

#include "core/vector_math.hpp"
#include "solvers/algorithms/system.hpp"

namespace suptomo {
namespace {

/// Gives the equivalent uniform dose, and replaces the doses by its derivatives.
double differentiate_eud(double exponent, Eigen::ArrayXd& doses) {
  doses = doses.max(1e-12 * std::max(doses.maxCoeff(), 1e-100));
  // With the dominant dose as the unit, no power overflows.
  const double unit = exponent > 0 ? doses.maxCoeff() : doses.minCoeff();
  const double eud = unit * std::pow((doses / unit).pow(exponent).mean(), 1 / exponent);
  doses = (doses / eud).pow(exponent - 1) / static_cast<double>(doses.size());
  return eud;
}

/// Sets the `count` greatest of these values to 0.
void forgive_greatest(Eigen::ArrayXd& excesses, Index count) {
  if (count > 0) {
    std::vector<double*> ranked(excesses.size());
    std::iota(ranked.begin(), ranked.end(), excesses.data());
    std::ranges::nth_element(ranked, ranked.begin() + count - 1, std::greater{},
                             [](const double* value) { return *value; });
    std::for_each_n(ranked.begin(), count, [](double* value) { *value = 0; });
  }
}

double differentiate_unweighted(const PlacedGoal& goal, Eigen::ArrayXd& doses) {
  const auto count = static_cast<double>(doses.size());
  const double wanted = goal.dose.value_or(0);
  if (goal.kind == GoalKind::mean) {
    const double excess = doses.mean() - wanted;
    const double sign = excess < 0 && wanted > 0 ? -1 : 1;
    doses = sign / count;
    return sign * excess;
  }
  if (goal.kind == GoalKind::eud) {
    const double excess = differentiate_eud(*goal.exponent, doses) - wanted;
    doses *= goal.dose ? 2 * excess : 1;
    return goal.dose ? excess * excess : excess;
  }
  const double sign = goal.kind == GoalKind::squared_underdose ? -1 : 1;
  doses = sign * (doses - wanted);
  if (goal.kind != GoalKind::squared_deviation) {
    doses = doses.max(0);
    forgive_greatest(doses, goal.exempt_voxels());
  }
  const double value = doses.square().mean();
  doses *= 2 * sign / count;
  return value;
}

}  // namespace

double differentiate_term(const PlacedGoal& goal, Eigen::ArrayXd& doses) {
  const double value = differentiate_unweighted(goal, doses);
  doses *= goal.weight.value_or(1);
  return goal.weight.value_or(1) * value;
}

PlanObjective::PlanObjective(const ScaledInfluence& influence, const std::vector<PlacedGoal>& goals)
    : cost_(Vector::Zero(influence.matrix.columns())) {
  std::vector<Index> voxels;
  std::vector<Index> row_of_voxel(influence.matrix.rows(), -1);
  for (const PlacedGoal& goal : goals) {
    if (goal.is_limit() || goal.weight == 0) {
      continue;
    }
    if (goal.kind == GoalKind::mean && goal.dose.value_or(0) == 0) {
      cost_ += (goal.weight.value_or(1) * influence.mean_row(goal.voxels)).cast<float>();
      continue;
    }
    for (Index& voxel : terms_.emplace_back(goal).voxels) {
      if (row_of_voxel[voxel] < 0) {
        row_of_voxel[voxel] = std::ssize(voxels);
        voxels.push_back(voxel);
      }
      voxel = row_of_voxel[voxel];
    }
  }
  term_doses_.resize(terms_.size());
  if (!terms_.empty()) {
    rows_.emplace(
        std::ssize(voxels), cost_.size(), 1,
        [&](Index row, std::vector<Weight>& weights) { influence.row(voxels[row], weights); });
  }
}

double PlanObjective::differentiate(const Vector& x) const {
  project(*rows_, x, doses_);
  slopes_.setZero(doses_.size());
  double sum = 0;
  for (std::size_t term = 0; term < terms_.size(); ++term) {
    const std::span<const Index> rows = terms_[term].voxels;
    Eigen::ArrayXd& own = term_doses_[term] = doses_(rows).cast<double>();
    sum += differentiate_term(terms_[term], own);
    slopes_(rows) += own.matrix().cast<float>();
  }
  return sum;
}

double PlanObjective::value(const Vector& x) const {
  return dot(cost_, x) + (rows_ ? differentiate(x) : 0);
}

void PlanObjective::gradient(const Vector& x, Vector& result) const {
  if (!rows_) {
    result = cost_;
    return;
  }
  differentiate(x);
  rows_->back_views(rows_->all_views(), slopes_, result);
  result += cost_;
}

}  // namespace suptomo
