#pragma once

// A run that leaves a folder: image.npy, image.png, history.csv, run.json, report.html and, while
// it is unfinished, checkpoint.bin.

#include "runs/record/identity.hpp"
#include "runs/record/recording.hpp"
#include "runs/watcher.hpp"

namespace suptomo {

/// Computes b − A x, with one row for each view. If the views differ in length, it has one row.
Array residual_sinogram(const LinearOperator& system, const Vector& data, const Vector& image);

/// Solves the problem, writes the folder, and returns the record, also of a run that was stopped.
/// A stop before the first iterate leaves no image, and throws Interrupted.
Json record_run(const ScanProblem& problem, const Recipe& options, const Recording& recording,
                Watcher& watcher);
/// Does the same for any operator, whose unknowns form an image of this shape.
Json record_run(const LinearOperator& matrix, const std::string& matrix_checksum,
                const Vector& data, Shape shape, const Recipe& options, const Recording& recording,
                Watcher& watcher);

}  // namespace suptomo
