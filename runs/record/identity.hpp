#pragma once

// A run's identity is all that decides its result: the geometry, the data and the parameters. It
// tells whether a checkpoint or a finished folder belongs to the run that is now asked for.

#include <suptomo/methods.hpp>

#include "runs/corrections.hpp"

namespace suptomo {

/// What it takes to fit a scan's flaws along with its image.
struct Correcting {
  CorrectionRequest request;
  const Measurements& readings;
  /// Gives the plan that all slices of a stack share. Without it, the slice gets a plan of its own.
  std::function<FitPlan(const OnPass&)> shared_plan{};
  /// Stands for the slices from which that plan is made.
  std::string shared_checksum{};
};

/// A reconstruction from a scan.
struct ScanProblem {
  ScanGeometry geometry;
  Grid grid;
  const Vector& sinogram;
  /// If given, the unknowns are blobs this far apart, which are then shown on the pixels.
  std::optional<double> blob_step{};
  std::optional<Correcting> correcting{};
  /// What was doubtful when the scan was read. It goes into the record.
  std::vector<Warning> warnings{};
  /// If given, this gives the projector, which the slices of a stack then share.
  std::function<PixelProjector()> shared_projector{};
};

/// Gives the grid of blobs, `step` apart, that covers the pixels.
Grid blob_grid(const Grid& pixels, double step);

/// Gives the geometry as a record holds it.
Json geometry_json(const ScanGeometry& geometry, const Grid& grid);

/// Does the same for a stack that is reconstructed whole.
Json stack_json(const StackGeometry& geometry, const VolumeGrid& grid);

/// The keys of an identity stand at the top level of run.json.
Json run_identity(const ScanProblem& problem, const Recipe& options);
Json run_identity(Json geometry, const Vector& data, const Recipe& options);

/// Says whether a record, or a checkpoint's identity, is of this run. The iteration limit may
/// differ.
bool is_same_run(Json found, Json identity);

/// Says why the folder does not hold this run, finished and unchanged. Gives nothing if it does.
std::optional<std::string> why_unfinished(const Path& folder, const Json& identity);

}  // namespace suptomo
