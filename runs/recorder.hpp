#pragma once

#include "runs/image_form.hpp"
#include "runs/procedures.hpp"

namespace suptomo {

/// What is known of a run before it starts.
struct RunFacts {
  const MethodOptions& options;
  Json identity;
  /// What was doubtful about the data from the start.
  std::vector<Warning> warnings{};
};

/// Runs a procedure with a history and checkpoints, writes the folder, and returns the record, also
/// of a run that was stopped. A stop before the first iterate leaves no image, and throws
/// Interrupted.
Json record_procedure(Procedure& procedure, const ImageForm& form, const RunFacts& facts,
                      const Recording& recording, Watcher& watcher);

}  // namespace suptomo
