#pragma once

#include "planning/goals.hpp"
#include "planning/scaled_influence.hpp"
#include "projector/packed_matrix.hpp"

namespace suptomo {

/// Gives the dose that a limit bounds, from the doses of its voxels, which it may reorder.
double limited_dose(const PlacedGoal& limit, Eigen::ArrayXd& doses);

/// A prescription's limits as linear inequalities on the solver's unknowns. There is a row for each
/// limited voxel that some beamlet reaches, and one for each limited mean. Limits on EUD are
/// not linear, and have none.
///
/// A dose-volume limit lets some voxels miss its dose. Once these *exempt* voxels are chosen, it is
/// a plain bound on all the others.
class LimitSystem {
 public:
  /// `reached` says for each voxel whether its row has a nonzero. Dose-volume limits are tightened
  /// by `tolerance`, since a voxel that misses by a hair counts as much as any. The rows are stored
  /// in the given order, so that a sequential pass reads the memory forward.
  LimitSystem(const ScaledInfluence& influence, const std::vector<PlacedGoal>& goals,
              const std::vector<bool>& reached, double tolerance, ViewOrder order);
  LimitSystem(const LimitSystem&) = delete;
  LimitSystem& operator=(const LimitSystem&) = delete;

  [[nodiscard]] const Inequalities& inequalities() const { return *inequalities_; }
  [[nodiscard]] bool has_volume_limits() const { return !volume_limits_.empty(); }

  /// Turns a multiplier for each row into one for each of so many voxels.
  [[nodiscard]] Vector of_voxels(const Vector& multipliers, Index voxels) const;

  /// Lifts the dose-volume limits. So they are at first.
  void exempt_all() { *inequalities_ = Inequalities(*matrix_, at_least_, at_most_); }
  /// Exempts as many voxels as each limit allows: those that miss it by most at x.
  void exempt_worst(const Vector& x);

 private:
  struct VolumeLimit {
    std::vector<Index> rows;
    Index exempt;
    float dose;
    bool is_lower;
  };

  /// The voxel of each of the first rows, and the voxels of each of the others.
  std::vector<Index> voxels_;
  std::vector<std::vector<Index>> means_;
  std::optional<PackedMatrix> matrix_;
  /// The bounds of all limits but those on volumes.
  Vector at_least_;
  Vector at_most_;
  std::vector<VolumeLimit> volume_limits_;
  std::optional<Inequalities> inequalities_;
};

}  // namespace suptomo
