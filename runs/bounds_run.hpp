#pragma once

// A run on inequalities that leaves the same folder as any other.

#include "runs/input/parameters.hpp"
#include "runs/record/recording.hpp"
#include "runs/record/run_record.hpp"
#include "runs/watcher.hpp"

namespace suptomo {

struct BoundsProblem {
  const Inequalities& inequalities;
  /// It may be null.
  const Criterion* criterion;
  /// How the unknowns are shown.
  Shape shape;
  /// Stands for the matrix in the run's identity.
  std::string matrix_checksum;
  /// The parameters that describe the criterion.
  Json criterion_parameters;
};

/// Solves the problem, writes the folder, and returns the record. That has `violation`, the largest
/// miss of any bound, and `objective`, the criterion's value.
RunRecord record_bounds_run(const BoundsProblem& problem, const BoundsOptions& options,
                            const Recording& recording, Watcher& watcher);

}  // namespace suptomo
