#pragma once

// Runs on data that are in memory, and are trusted as they are. Each leaves a folder, and returns
// its record: see record_procedure().

#include "runs/record/identity.hpp"
#include "runs/record/recording.hpp"
#include "runs/record/run_record.hpp"
#include "runs/watcher.hpp"

namespace suptomo {

struct ScanProblem {
  ScanGeometry geometry;
  Grid grid;
  const Vector& sinogram;
  /// That of ScanMethod.
  std::optional<double> blob_step{};
};

Json run_identity(const ScanProblem& problem, const Recipe& options);

RunRecord record_run(const ScanProblem& problem, const Recipe& options, const Recording& recording,
                     Watcher& watcher);
/// Does the same for any operator, whose unknowns form an image of this shape.
RunRecord record_run(const LinearOperator& matrix, const std::string& matrix_checksum,
                     const Vector& data, Shape shape, const Recipe& options,
                     const Recording& recording, Watcher& watcher);

}  // namespace suptomo
