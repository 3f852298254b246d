#pragma once

#include "planning/goals.hpp"
#include "planning/scaled_influence.hpp"
#include "projector/packed_matrix.hpp"

namespace suptomo {

/// Computes an objective's term, with its weight, from the doses of its voxels. It replaces each
/// dose by the term's derivative with respect to it.
double differentiate_term(const PlacedGoal& goal, Eigen::ArrayXd& doses);

/// The sum of a prescription's objectives, as a criterion of the solver's unknowns. It serves one
/// run at a time.
class PlanObjective final : public Criterion {
 public:
  PlanObjective(const ScaledInfluence& influence, const std::vector<PlacedGoal>& goals);

  /// Says whether there is no objective with a weight above 0.
  [[nodiscard]] bool is_empty() const { return terms_.empty() && cost_.isZero(0); }

  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;

 private:
  /// Gives the sum of `terms_`, and leaves its derivatives in `slopes_`.
  double differentiate(const Vector& x) const;

  /// The plain mean doses are linear in x, so they are summed up here once.
  Vector cost_;
  /// The other objectives, whose voxels are rows of `rows_`.
  std::vector<PlacedGoal> terms_;
  std::optional<PackedMatrix> rows_;
  mutable Vector doses_;
  mutable Vector slopes_;
  mutable std::vector<Eigen::ArrayXd> term_doses_;
};

}  // namespace suptomo
