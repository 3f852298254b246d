#pragma once

// Joined slices that do not fit in memory together. Each slab is a run in slabs/NNNNN/, named by
// its first row, and gives its inner slices to the volume.

#include "runs/scan_run.hpp"

namespace suptomo {

/// Makes the runs of slabs of at most so many rows, writes the volume's folder, and returns its
/// record. If a slab is stopped, it throws Interrupted.
RunRecord record_slabs(ScanRun& run, int most_rows, const Recording& recording, Watcher& watcher);

}  // namespace suptomo
