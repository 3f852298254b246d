#pragma once

// A plan that leaves a folder: weights.npy, dose.npy, goals.csv, statistics.csv, dvh.csv, dvh.png,
// report.html and run.json.

#include "runs/parameters.hpp"
#include "runs/plans/plan_case.hpp"

namespace suptomo {

inline constexpr std::string_view not_for_patients =
    "suptomo is research software, and not for treating patients";

/// Makes a plan, and shows its progress. Throws Interrupted at a stop.
PlanResult run_plan(const PlanCase& planned, const BoundsOptions& options, Watcher& watcher);

/// Measures weights that were made elsewhere, as a run of no iterations.
PlanResult judge_weights(const PlanCase& planned, const BoundsOptions& options, Vector weights);

/// Stages the files of a plan, and returns its record.
Json add_plan_files(FileSet& files, const Path& folder, const PlanCase& planned,
                    const BoundsOptions& options, const PlanResult& result);

/// Stages the matrix, the structures and the prescription, as the command reads them.
void add_case_files(FileSet& files, const Path& folder, const PlanCase& planned);

}  // namespace suptomo
