#pragma once

#include "runs/record/image_form.hpp"
#include "runs/record/run_record.hpp"
#include "runs/watcher.hpp"
#include "tomography/procedure.hpp"

namespace suptomo {

/// What the recorder needs to know of a method.
struct MethodFacts {
  std::string name;
  std::string proximity_name;
  int max_iterations = 0;
  bool has_epsilon = true;
};
/// Throws for bad options.
MethodFacts method_facts(const MethodOptions& options);

/// What is known of a run before it starts.
struct RunFacts {
  MethodFacts method;
  Json identity;
  /// What was doubtful about the data from the start.
  std::vector<Warning> warnings{};
  /// If given, this adds to the record at the end.
  std::function<void(RunRecord&)> describe{};
  std::optional<Calibration> voxels{};
};

/// Shows a run's progress to the watcher. Both must outlive the result.
OnProgress progress_to(Watcher& watcher, const std::string& name);

/// Runs a procedure with a history and checkpoints, writes the folder, and returns the record, also
/// of a run that was stopped. A stop before the first iterate leaves no image, and throws
/// Interrupted. So does any stop of a run whose result is kept in memory.
RunRecord record_procedure(Procedure& procedure, const ImageForm& form, const RunFacts& facts,
                           const Recording& recording, Watcher& watcher);

}  // namespace suptomo
