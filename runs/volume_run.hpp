#pragma once

// A stack that is reconstructed as one volume. Its folder is that of recorded_run.hpp.

#include "runs/corrections.hpp"
#include "runs/input/stack_input.hpp"
#include "runs/record/recording.hpp"

namespace suptomo {

/// Surveys the stack, says how much memory it needs, and reconstructs it within `memory` bytes.
/// Joined slices that need more are cut into overlapping slabs, and a cone beam is refused. Returns
/// the record, as record_run() does.
Json record_volume(const StackInput& input, const CorrectionFlags& flags, const Recipe& options,
                   double memory, Recording recording, Watcher& watcher);

/// Gives Res and TV of a volume in the order of files, as its run's record would.
Json evaluate_volume(const StackInput& input, const VolumeGrid& grid, const Vector& volume);

}  // namespace suptomo
