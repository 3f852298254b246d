#pragma once

// A plan that leaves a folder: weights.npy, dose.npy, goals.csv, statistics.csv, dvh.csv, dvh.png,
// report.html and run.json.

#include "planning/plan.hpp"
#include "runs/plans/plan_case.hpp"
#include "runs/record/run_record.hpp"
#include "runs/settings.hpp"

namespace suptomo {

inline constexpr std::string_view not_for_patients =
    "suptomo is research software, and not for treating patients";

/// Both arguments must outlive the settings.
Settings plan_settings(PlanRequest& request, GivenParameters& given);
/// Reads the parameters. If weights are only to be measured, it refuses those that have no effect.
BoundsOptions plan_options(const GivenParameters& given, bool only_measures);

/// Gives the weights that a case of matRad holds, or throws.
Vector stored_weights_of(const PlanCase& planned);

/// Makes a plan, and shows its progress. Throws Interrupted at a stop.
PlanSolution run_plan(const PlanCase& planned, const BoundsOptions& options, Watcher& watcher,
                      const Monitor& monitor = {});

/// Measures weights that were made elsewhere, as a run of no iterations.
PlanSolution judge_weights(const PlanCase& planned, const BoundsOptions& options, Vector weights);

/// Gives what a plan's files hold besides the arrays: `record`, `goals`, `statistics` and
/// `histograms`.
Json plan_contents(const PlanCase& planned, const BoundsOptions& options,
                   const PlanSolution& result);

/// Stages the files of a plan, and returns the record for publish_run().
RunRecord add_plan_files(FileSet& files, const Path& folder, const PlanCase& planned,
                         const BoundsOptions& options, const PlanSolution& result);

/// Stages the matrix, the structures and the prescription, as the command reads them.
void add_case_files(FileSet& files, const Path& folder, const PlanCase& planned);

}  // namespace suptomo
