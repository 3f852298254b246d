#pragma once

// A stack of slices that are reconstructed one by one. Each is a run in slices/NNNNN/.

#include "runs/jobs.hpp"
#include "runs/recorded_run.hpp"
#include "runs/slice_problems.hpp"

namespace suptomo {

/// Gives one job for each slice. The jobs refer to `problems` and `options`.
std::vector<Job> slice_jobs(const ScanInput& input, SliceProblems& problems,
                            const MethodOptions& options, const Recording& recording);

/// Stacks the finished slices into the folder's image.npy, writes its picture and its page, and
/// returns the volume's record.
Json gather_volume(const std::vector<int>& slices, SliceProblems& problems,
                   const Recording& recording);

/// Says whether a record, or a slice's entry in one, is of a run that ended short of its goal.
bool fell_short(const Json& record);

}  // namespace suptomo
