#pragma once

// The two tables that describe a planning case. Messages leave the file's name to the caller.

#include <suptomo/planning.hpp>

#include "runs/plans/prescription_units.hpp"

namespace suptomo {

/// Reads lines of `structure,row`, with rows counted from 1, for a matrix with so many rows.
std::vector<Structure> parse_structures(std::string_view bytes, Index rows);
std::string structures_csv(const std::vector<Structure>& structures);

/// Reads a prescription in its short form, `structure,min,max,mean_weight`, or in its long one,
/// `structure,goal,dose,volume,weight,exponent`. The goals are in Gy and percent.
std::vector<Goal> parse_prescription(std::string_view bytes,
                                     const std::vector<Structure>& structures, Watcher& watcher,
                                     const PrescriptionScales& scales = {});
/// Writes the long form.
std::string prescription_csv(const std::vector<Goal>& goals);
/// Gives the titles of the long form, and a goal's cells under them.
std::vector<std::string> goal_titles();
std::vector<std::string> goal_cells(const Goal& goal);

/// Finds the structures of a name such as "Left+Right". Throws with the nearest name for one that
/// does not exist.
std::vector<std::string> find_structures(std::string_view written,
                                         const std::vector<Structure>& structures);
/// Finds the kind of goal with this name, or throws with the nearest one.
GoalKind find_goal_kind(std::string_view written);

}  // namespace suptomo
