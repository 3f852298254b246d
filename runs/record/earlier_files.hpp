#pragma once

// A run's folder holds that run's files alone. What an earlier run left there is removed, but only
// once the new files are in place, and only if it is known to be a run's. A user's own files stay.

#include "runs/record/run_record.hpp"

namespace suptomo {

/// Adds run.json, commits the files, and removes those of an earlier run that they do not replace.
void publish_run(FileSet& files, const Path& folder, const RunRecord& record);

/// Removes the files in iterates/ from this iteration on.
void remove_iterates(const Path& folder, int first);

}  // namespace suptomo
