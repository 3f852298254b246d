#pragma once

// Planning radiotherapy: beamlet weights x ≥ 0 whose dose A x meets a prescription's limits, and
// has a low objective. The influence matrix A has a row for each voxel and a column for each
// beamlet. Doses may have any unit, which is called Gy here.
//
// This is research software, and not for treating patients.

#include <suptomo/inequalities.hpp>

namespace suptomo {

/// A target or an organ. Structures may overlap, and all voxels have the same volume.
struct Structure {
  std::string name;
  /// Rows of the influence matrix, counted from 0. One that is listed twice counts once.
  std::vector<Index> voxels;
};

/// A *limit* must be met. An *objective* is a term of the sum that is made small.
enum class GoalKind {
  min,                ///< Every voxel gets at least the dose.
  max,                ///< Every voxel gets at most the dose.
  min_mean,           ///< The mean is at least the dose.
  max_mean,           ///< The mean is at most the dose.
  min_volume,         ///< At least `volume` percent of the voxels get the dose or more.
  max_volume,         ///< At most `volume` percent of them do.
  mean,               ///< The objective mean(d). With a dose, it is |mean(d) − dose|.
  squared_deviation,  ///< The objective mean((d − dose)²).
  /// The objective mean(max(d − dose, 0)²). With a volume, the hottest so many percent cost
  /// nothing.
  squared_overdose,
  /// The objective mean(max(dose − d, 0)²). With a volume, only the hottest so many percent count.
  squared_underdose,
  /// The equivalent uniform dose mean(d^exponent)^(1/exponent). With a dose, the objective is the
  /// square of its distance from that.
  eud,
  min_eud,  ///< The limit that the equivalent uniform dose is at least the dose.
  max_eud   ///< The limit that it is at most the dose.
};

/// One line of a prescription.
struct Goal {
  /// The goal holds for the union of the structures with these names.
  std::vector<std::string> structures;
  GoalKind kind = GoalKind::max;
  std::optional<double> dose{};
  /// In percent of the voxels.
  std::optional<double> volume{};
  /// The factor on an objective, which is 1 by default.
  std::optional<double> weight{};
  std::optional<double> exponent{};

  [[nodiscard]] bool is_limit() const { return kind < GoalKind::mean || kind > GoalKind::eud; }
  /// Throws InputError if the kind lacks a number that it needs, or has one that it cannot use.
  void validate() const;
};

/// Gives the name that a prescription uses, such as "max-mean".
std::string_view goal_name(GoalKind kind);

/// What a plan achieves for one goal.
struct GoalOutcome {
  /// For a limit, this is the dose that it bounds: the least, the greatest, the mean, the EUD, or
  /// that of the voxel which decides a volume. For an objective, it is the term with its weight.
  double value = 0;
  /// By how many Gy a limit is met. It is negative for a miss, and missing for an objective.
  std::optional<double> margin{};
};

/// A plan, measured in double precision.
struct Plan {
  Vector weights;
  /// The dose of every voxel.
  Vector dose;
  /// There is one for each goal, in their order.
  std::vector<GoalOutcome> goals;
  double objective = 0;
  /// The largest miss of any limit, in Gy.
  double violation = 0;
};

struct PlanResult {
  Plan plan;
  /// Its proximity is the plan's violation, and its ε the tolerance. If the objective is linear or
  /// quadratic and the limits are convex, its lower bound is proved for every plan that meets them.
  Summary summary;
  /// Every plan misses some limit by at least this much. A value above 0 proves that the
  /// prescription is impossible, and 0 proves nothing.
  double least_violation = 0;
};

/// The tolerance in Gy, unless that is more than a thousandth of the highest dose of any goal.
inline constexpr double default_dose_tolerance = 0.001;

struct PlanOptions {
  /// Its ε is the tolerance, its box is that of the weights, and its proximity must be the largest
  /// violation.
  InequalityOptions solver{};
  /// If this is not set, the objective is only measured.
  bool steer = true;
};

/// Makes a plan. If the limits cannot be met, the summary says `stalled`, and the plan is the one
/// that misses them by least. Dose-volume limits are not convex, so a plan that meets them may be
/// overlooked. The monitor sees the weights; it cannot resume a plan. Throws InputError for a bad
/// goal or structure.
PlanResult make_plan(const LinearOperator& influence, const std::vector<Structure>& structures,
                     const std::vector<Goal>& goals, const PlanOptions& options = {},
                     const Monitor& monitor = {});

/// Measures a plan with these weights.
Plan evaluate_plan(const LinearOperator& influence, const std::vector<Structure>& structures,
                   const std::vector<Goal>& goals, Vector weights);

/// The doses within one structure.
class DoseDistribution {
 public:
  /// Throws InputError if the structure is empty, or has a voxel that the dose lacks.
  DoseDistribution(const Vector& dose, const Structure& structure);

  [[nodiscard]] Index voxels() const { return sorted_.size(); }
  [[nodiscard]] double mean() const { return sorted_.mean(); }
  /// Computes the sample standard deviation, which is 0 for one voxel.
  [[nodiscard]] double standard_deviation() const;
  /// Computes D_p: the dose that the hottest p percent get at least, interpolated linearly between
  /// voxels. D_0 is the greatest dose, and D_100 the least.
  [[nodiscard]] double dose_at(double percent) const;
  /// Computes V_d: the percentage of voxels that get at least this dose. As a function of the dose,
  /// it is the cumulative dose-volume histogram.
  [[nodiscard]] double volume_at(double dose) const;

 private:
  Eigen::ArrayXd sorted_;
};

}  // namespace suptomo
