#pragma once

// A run's identity is all that decides its result: the geometry, the data and the parameters. It
// tells whether a checkpoint or a finished folder belongs to the run that is now asked for.

#include <suptomo/methods.hpp>

#include "runs/json.hpp"

namespace suptomo {

/// A reconstruction from a scan.
struct ScanProblem {
  ScanGeometry geometry;
  Grid grid;
  const Vector& sinogram;
  /// If given, the unknowns are blobs this far apart, which are then shown on the pixels.
  std::optional<double> blob_step{};
};

/// Gives the grid of blobs, `step` apart, that covers the pixels.
Grid blob_grid(const Grid& pixels, double step);

/// The keys of an identity stand at the top level of run.json.
Json run_identity(const ScanProblem& problem, const MethodOptions& options);
Json run_identity(Json geometry, const Vector& data, const MethodOptions& options);

/// Says why the folder does not hold this run, finished and unchanged. Gives nothing if it does.
std::optional<std::string> why_unfinished(const Path& folder, const Json& identity);

}  // namespace suptomo
