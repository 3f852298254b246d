#pragma once

#include "planning/scaled_influence.hpp"
#include "planning/terms.hpp"
#include "projector/packed_matrix.hpp"
#include "solvers/programs/penalties.hpp"

namespace suptomo {

/// The sum of some goals' terms, as a criterion of the solver's unknowns. It serves one run at a
/// time.
class DoseTerms final : public Criterion {
 public:
  /// There must be a goal.
  DoseTerms(const ScaledInfluence& influence, std::vector<PlacedGoal> goals);

  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;

 private:
  /// Their voxels are rows of `rows_`.
  std::vector<PlacedGoal> terms_;
  std::optional<PackedMatrix> rows_;
  mutable Vector doses_;
  /// value() leaves here the derivatives with respect to the doses.
  mutable Vector slopes_;
  mutable std::vector<Eigen::ArrayXd> term_doses_;
};

/// The sum of a prescription's objectives. It serves one run at a time.
class PlanObjective final : public Criterion {
 public:
  PlanObjective(const ScaledInfluence& influence, const std::vector<PlacedGoal>& goals);
  PlanObjective(const PlanObjective&) = delete;
  PlanObjective& operator=(const PlanObjective&) = delete;

  /// Says whether there is no objective with a weight above 0.
  [[nodiscard]] bool is_empty() const { return !penalties_ && !others_ && cost_.isZero(0); }
  /// Gives the program with these limits, if all terms are linear or quadratic. It refers to both.
  [[nodiscard]] std::optional<ConvexProgram> program(const Inequalities& limits,
                                                     const AlgorithmOptions& box) const;

  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;

 private:
  void make_penalties(const ScaledInfluence& influence, const std::vector<PlacedGoal>& goals);

  /// The plain mean doses are linear in x, so they are summed up here once.
  Vector cost_;
  /// These are the terms that measure how far voxels or means miss a dose.
  std::optional<PackedMatrix> matrix_;
  std::optional<Inequalities> wanted_;
  std::optional<Penalties> penalties_;
  std::optional<DoseTerms> others_;
  mutable Vector part_;
};

}  // namespace suptomo
