#pragma once

// A stack of slices that are reconstructed one by one. Each is a run in slices/NNNNN/.

#include "runs/jobs.hpp"
#include "runs/recorded_run.hpp"
#include "runs/slice_problems.hpp"

namespace suptomo {

/// Gives one job for each slice. The jobs refer to `problems` and `options`.
std::vector<Job> slice_jobs(const ScanInput& input, SliceProblems& problems,
                            const MethodOptions& options, const Recording& recording);

/// Makes the volume's record. Its Res is that of all slices together, TV and the time are their
/// sums, and the status is that of the first slice to fall short.
Json volume_record(const std::vector<int>& slices, const std::function<Json(int slice)>& record_of);

/// Stacks the finished slices into the folder's image.npy, writes its picture and its page, and
/// returns the volume's record.
Json gather_volume(const std::vector<int>& slices, SliceProblems& problems,
                   const Recording& recording);

}  // namespace suptomo
