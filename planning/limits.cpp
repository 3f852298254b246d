#include "planning/limits.hpp"

#include "planning/terms.hpp"
#include "solvers/inequalities/row_visits.hpp"

namespace suptomo {
namespace {

/// Lists the voxels that get a row of their own.
std::vector<Index> limited_voxels(const std::vector<PlacedGoal>& goals,
                                  const std::vector<bool>& reached, ViewOrder order) {
  std::vector<bool> limited(reached.size());
  for (const PlacedGoal& goal : goals) {
    if (goal.is_limit() && !goal.limits_a_mean() && !goal.limits_an_eud()) {
      std::ranges::for_each(goal.voxels, [&](Index voxel) { limited[voxel] = reached[voxel]; });
    }
  }
  std::vector<Index> voxels;
  for (Index voxel = 0; voxel < std::ssize(limited); ++voxel) {
    if (limited[voxel]) {
      voxels.push_back(voxel);
    }
  }
  return order == ViewOrder::efficient ? in_golden_order(voxels) : voxels;
}

}  // namespace

double limited_dose(const PlacedGoal& limit, Eigen::ArrayXd& doses) {
  if (limit.limits_an_eud()) {
    return differentiate_eud(*limit.exponent, doses);
  }
  if (limit.limits_a_mean()) {
    return doses.mean();
  }
  const Index exempt = limit.exempt_voxels();
  if (exempt == doses.size()) {
    return *limit.dose;  // Such a limit asks nothing.
  }
  const Index rank = limit.is_lower_limit() ? exempt : doses.size() - 1 - exempt;
  std::nth_element(doses.begin(), doses.begin() + rank, doses.end());
  return doses[rank];
}

LimitSystem::LimitSystem(const ScaledInfluence& influence, const std::vector<PlacedGoal>& goals,
                         const std::vector<bool>& reached, double tolerance, ViewOrder order) {
  const std::vector<Index>& voxels = voxels_ = limited_voxels(goals, reached, order);
  std::vector<Index> row_of_voxel(reached.size(), -1);
  for (Index row = 0; row < std::ssize(voxels); ++row) {
    row_of_voxel[voxels[row]] = row;
  }
  // A prescription without limits gets one row of zeros, since an operator cannot be empty.
  const Index rows = std::max<Index>(
      1, std::ssize(voxels) + std::ranges::count_if(goals, &PlacedGoal::limits_a_mean));
  at_most_ = Vector::Constant(rows, INFINITY);
  at_least_ = -at_most_;

  for (const PlacedGoal& goal : goals) {
    if (!goal.is_limit() || goal.limits_an_eud()) {
      continue;
    }
    std::vector<Index> own;
    if (goal.limits_a_mean()) {
      own.push_back(std::ssize(voxels) + std::ssize(means_));
      means_.push_back(goal.voxels);
    } else {
      std::ranges::transform(goal.voxels, std::back_inserter(own),
                             [&](Index voxel) { return row_of_voxel[voxel]; });
    }
    const auto unreached = static_cast<Index>(std::erase(own, -1));
    const bool is_lower = goal.is_lower_limit();
    if (goal.volume) {
      // Voxels that no beamlet reaches are the first to miss a lower limit.
      const Index exempt = std::max<Index>(0, goal.exempt_voxels() - (is_lower ? unreached : 0));
      const double dose = std::max(*goal.dose + (is_lower ? tolerance : -tolerance), 0.0);
      volume_limits_.push_back({std::move(own), exempt, static_cast<float>(dose), is_lower});
    } else if (is_lower) {
      at_least_(own) = at_least_(own).cwiseMax(static_cast<float>(*goal.dose));
    } else {
      at_most_(own) = at_most_(own).cwiseMin(static_cast<float>(*goal.dose));
    }
  }

  matrix_.emplace(rows, influence.matrix.columns(), 1,
                  [&](Index row, std::vector<Weight>& weights) {
                    weights.clear();
                    if (const Index mean = row - std::ssize(voxels); mean < 0) {
                      influence.row(voxels[row], weights);
                    } else if (mean < std::ssize(means_)) {
                      influence.mean_row(means_[mean], weights);
                    }
                  });
  inequalities_.emplace(*matrix_, at_least_, at_most_);
}

Vector LimitSystem::of_voxels(const Vector& multipliers, Index voxels) const {
  Vector found = Vector::Zero(voxels);
  found(voxels_) = multipliers.head(std::ssize(voxels_));
  for (Index row = std::ssize(voxels_); const std::vector<Index>& own : means_) {
    found(own).array() += multipliers[row++] / static_cast<float>(own.size());
  }
  return found;
}

void LimitSystem::exempt_worst(const Vector& x) {
  const Vector doses = matrix_->forward(x);
  Vector at_least = at_least_;
  Vector at_most = at_most_;
  for (auto& [rows, exempt, dose, is_lower] : volume_limits_) {
    const std::span<Index> bound(rows.data(), std::max<Index>(0, std::ssize(rows) - exempt));
    const float sign = is_lower ? -1 : 1;
    std::ranges::nth_element(rows, rows.begin() + std::ssize(bound), {},
                             [&](Index row) { return std::pair(sign * doses[row], row); });
    for (const Index row : bound) {
      if (is_lower) {
        at_least[row] = std::max(at_least[row], dose);
      } else {
        at_most[row] = std::min(at_most[row], dose);
      }
    }
  }
  *inequalities_ = Inequalities(*matrix_, std::move(at_least), std::move(at_most));
}

}  // namespace suptomo
