#pragma once

#include <suptomo/planning.hpp>

namespace suptomo {

inline constexpr int goal_kinds = static_cast<int>(GoalKind::max_eud) + 1;

/// A goal with its voxels, sorted and each once.
struct PlacedGoal : Goal {
  std::vector<Index> voxels;

  /// Says whether a limit bounds the dose from below.
  [[nodiscard]] bool is_lower_limit() const;
  [[nodiscard]] bool limits_a_mean() const {
    return kind == GoalKind::min_mean || kind == GoalKind::max_mean;
  }
  [[nodiscard]] bool limits_an_eud() const { return kind > GoalKind::eud; }
  /// Says whether the plans that meet a limit are a convex set.
  [[nodiscard]] bool is_convex_limit() const;
  /// Gives the number of voxels that need not meet the goal's dose.
  [[nodiscard]] Index exempt_voxels() const;
};

/// Gives a structure's voxels, sorted and each once. Throws if there are none, or if one is not
/// among so many rows.
std::vector<Index> distinct_voxels(const Structure& structure, Index rows);

/// Checks the goals, and finds their voxels.
std::vector<PlacedGoal> place_goals(const std::vector<Structure>& structures,
                                    const std::vector<Goal>& goals, Index rows);

/// Gives the structures of a goal as a prescription writes them, as in "Left+Right".
std::string structures_of(const Goal& goal);

/// Gives the options' ε, or the default for these goals.
double dose_tolerance(const std::vector<Goal>& goals, const InequalityOptions& options);

/// Says whether a goal holds for the structure of this name, alone or in a union.
inline bool has_goal(const std::string& structure, const Goal& goal) {
  return std::ranges::count(goal.structures, structure) > 0;
}

/// Says whether a goal gives the plan a reason to deliver any dose.
bool asks_for_dose(const Goal& goal);

}  // namespace suptomo
