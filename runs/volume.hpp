#pragma once

// A stack of slices that are reconstructed one by one. Each is a run in slices/NNNNN/.

#include "runs/jobs.hpp"
#include "runs/recorded_run.hpp"
#include "runs/scan_input.hpp"

namespace suptomo {

/// Gives the problem that belongs to a slice's sinogram.
using ProblemOfSinogram = std::function<ScanProblem(const Vector& sinogram)>;

/// Gives one job for each slice. The jobs refer to `input`, `problem` and `options`.
std::vector<Job> slice_jobs(ScanInput& input, const ProblemOfSinogram& problem,
                            const MethodOptions& options, const Recording& recording);

/// Stacks the finished slices into the folder's image.npy, and returns the volume's record.
Json gather_volume(const std::vector<int>& slices, const Recording& recording);

/// Says whether a record, or a slice's entry in one, is of a run that ended short of its goal.
bool fell_short(const Json& record);

}  // namespace suptomo
