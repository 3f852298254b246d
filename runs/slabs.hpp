#pragma once

// A volume that is made in slabs. Each is a run in slabs/NNNNN/, named by its first slice, and
// gives its inner slices to the volume.

#include "runs/jobs.hpp"
#include "runs/scan_run.hpp"

namespace suptomo {

/// Gives one job for each slab. The jobs refer to the run, and one that is stopped throws
/// Interrupted.
std::vector<Job> slab_jobs(ScanRun& run, const Recording& recording);

/// Joins the finished slabs into the folder's image, writes its picture and its page, and returns
/// the volume's record.
RunRecord gather_slabs(const ScanRun& run, const Recording& recording);

/// Reconstructs the slabs into memory. It stops at the first one that is interrupted, and leaves
/// zeros in the rest.
RunRecord slabs_in_memory(ScanRun& run, KeptResult& kept, Watcher& watcher);

}  // namespace suptomo
