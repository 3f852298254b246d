#pragma once

// A stack of slices that are reconstructed one by one. Each is a run in slices/NNNNN/.

#include "runs/jobs.hpp"
#include "runs/scan_run.hpp"

namespace suptomo {

/// Gives one job for each slice. The jobs refer to the run.
std::vector<Job> slice_jobs(ScanRun& run, const Recording& recording);

/// Stacks the finished slices into the folder's image.npy, writes its picture and its page, and
/// returns the stack's record.
RunRecord gather_slices(const ScanRun& run, const Recording& recording);

/// Reconstructs the slices into memory. It stops at the first one that is interrupted, and leaves
/// zeros in the rest.
RunRecord slices_in_memory(ScanRun& run, KeptResult& kept, Watcher& watcher);

}  // namespace suptomo
