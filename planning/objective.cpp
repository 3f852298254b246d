#include "planning/objective.hpp"

#include "core/vector_math.hpp"
#include "solvers/algorithms/system.hpp"

namespace suptomo {
namespace {

bool is_of_the_mean(const Goal& goal) {
  return goal.kind == GoalKind::mean || (goal.kind == GoalKind::eud && goal.exponent == 1);
}

bool is_linear(const Goal& goal) {
  return is_of_the_mean(goal) &&
         (goal.kind == GoalKind::mean ? goal.dose.value_or(0) == 0 : !goal.dose);
}

}  // namespace

DoseTerms::DoseTerms(const ScaledInfluence& influence, std::vector<PlacedGoal> goals)
    : terms_(std::move(goals)), term_doses_(terms_.size()) {
  std::vector<Index> voxels;
  std::vector<Index> row_of_voxel(influence.matrix.rows(), -1);
  for (PlacedGoal& term : terms_) {
    for (Index& voxel : term.voxels) {
      if (row_of_voxel[voxel] < 0) {
        row_of_voxel[voxel] = std::ssize(voxels);
        voxels.push_back(voxel);
      }
      voxel = row_of_voxel[voxel];
    }
  }
  rows_.emplace(
      std::ssize(voxels), influence.matrix.columns(), 1,
      [&](Index row, std::vector<Weight>& weights) { influence.row(voxels[row], weights); });
}

double DoseTerms::value(const Vector& x) const {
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

void DoseTerms::gradient(const Vector& x, Vector& result) const {
  std::ignore = value(x);
  rows_->back_views(rows_->all_views(), slopes_, result);
}

PlanObjective::PlanObjective(const ScaledInfluence& influence, const std::vector<PlacedGoal>& goals)
    : cost_(Vector::Zero(influence.matrix.columns())) {
  std::vector<PlacedGoal> penalized;
  std::vector<PlacedGoal> others;
  for (const PlacedGoal& goal : goals) {
    if (goal.is_limit() || goal.weight == 0) {
      continue;
    }
    if (is_linear(goal)) {
      cost_ += (goal.weight.value_or(1) * influence.mean_row(goal.voxels)).cast<float>();
    } else {
      const bool is_penalty =
          is_of_the_mean(goal) || (goal.kind != GoalKind::eud && goal.exempt_voxels() == 0);
      (is_penalty ? penalized : others).push_back(goal);
    }
  }
  if (!penalized.empty()) {
    make_penalties(influence, penalized);
  }
  if (!others.empty()) {
    others_.emplace(influence, std::move(others));
  }
}

void PlanObjective::make_penalties(const ScaledInfluence& influence,
                                   const std::vector<PlacedGoal>& goals) {
  // A row is a goal and one of its voxels, or −1 for their mean.
  std::vector<std::pair<const PlacedGoal*, Index>> rows;
  for (const PlacedGoal& goal : goals) {
    for (const Index voxel : is_of_the_mean(goal) ? std::vector<Index>{-1} : goal.voxels) {
      rows.emplace_back(&goal, voxel);
    }
  }
  matrix_.emplace(std::ssize(rows), cost_.size(), 1, [&](Index row, std::vector<Weight>& weights) {
    const auto [goal, voxel] = rows[row];
    voxel < 0 ? influence.mean_row(goal->voxels, weights) : influence.row(voxel, weights);
  });
  Eigen::MatrixX4f table(std::ssize(rows), 4);
  for (Index row = 0; const auto& [goal, voxel] : rows) {
    const double weight =
        goal->weight.value_or(1) / (voxel < 0 ? 1 : static_cast<double>(goal->voxels.size()));
    const double dose = goal->dose.value_or(0);
    const bool is_priced = goal->kind == GoalKind::mean;
    table.row(row++) =
        Eigen::RowVector4d(goal->kind == GoalKind::squared_overdose ? -INFINITY : dose,
                           goal->kind == GoalKind::squared_underdose ? INFINITY : dose,
                           is_priced ? 0 : 1 / (2 * weight), is_priced ? weight : INFINITY)
            .cast<float>();
  }
  penalties_.emplace(wanted_.emplace(*matrix_, table.col(0), table.col(1)), table.col(2),
                     table.col(3));
}

std::optional<ConvexProgram> PlanObjective::program(const Inequalities& limits,
                                                    const AlgorithmOptions& box) const {
  if (others_ || is_empty()) {
    return std::nullopt;
  }
  ConvexProgram made(cost_.cast<double>(), box);
  made.add(limits);
  if (penalties_) {
    penalties_->add_to(made);
  }
  return made;
}

double PlanObjective::value(const Vector& x) const {
  return dot(cost_, x) + (penalties_ ? penalties_->value(x) : 0) +
         (others_ ? others_->value(x) : 0);
}

void PlanObjective::gradient(const Vector& x, Vector& result) const {
  result = cost_;
  if (penalties_) {
    penalties_->gradient(x, part_);
    result += part_;
  }
  if (others_) {
    others_->gradient(x, part_);
    result += part_;
  }
}

}  // namespace suptomo
