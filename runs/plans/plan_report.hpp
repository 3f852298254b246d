#pragma once

// What planners read of a plan: its tables, its histograms, and its outcome in words.

#include "io/drawing/plot.hpp"
#include "runs/plans/plan_case.hpp"

namespace suptomo {

/// A table whose first column is the user's text.
struct PlanTable {
  std::vector<std::string> titles;
  std::vector<std::vector<std::string>> rows{};

  [[nodiscard]] std::string csv() const;
};

/// Gives the dose that a target should get: that of its squared deviation, or else the highest that
/// a goal of its own asks for. It is 0 for a structure that is no target.
double reference_dose(const std::string& name, const std::vector<Goal>& goals);

/// The highest doses get about so many significant digits.
PlanTable statistics_table(const PlanCase& planned, const Plan& plan, int digits);
PlanTable goals_table(const PlanCase& planned, const Plan& plan, double tolerance, int digits);

/// Gives the cumulative dose-volume histogram of each structure, all at the same doses.
Plot histogram_plot(const std::vector<Structure>& structures, const Vector& dose);
std::string histogram_csv(const Plot& histograms);

/// Lists the goals that are missed by more than the tolerance, the worst first.
std::vector<std::size_t> missed_goals(const Plan& plan, double tolerance);

/// Says why a plan misses limits, which those are, and what to do. Gives nothing if it misses none
/// and is finished.
std::optional<Warning> shortfall_of(const std::vector<Goal>& goals, const PlanResult& result);

}  // namespace suptomo
