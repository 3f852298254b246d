#pragma once

// A run that leaves a folder: image.npy, image.png, history.csv, run.json and, while it is
// unfinished, checkpoint.bin.

#include <suptomo/methods.hpp>

#include "runs/json.hpp"
#include "runs/watcher.hpp"

namespace suptomo {

inline constexpr int record_format = 1;

enum class Resume {
  never,
  strictly,     ///< a checkpoint of another run is an error
  if_matching,  ///< it is passed over
};

struct Recording {
  Path folder{};
  std::string name{};
  /// Where the data came from. It is recorded, and is no part of the run's identity.
  Json source = Json::object();
  std::optional<Window> window{};
  bool tiff = false;
  Resume resume = Resume::never;
  int save_every = 0;
  double checkpoint_seconds = 60;
};

/// A reconstruction from a scan, on pixels or on blobs this far apart.
struct ScanProblem {
  ScanGeometry geometry;
  Grid grid;
  const Vector& sinogram;
  std::optional<double> blob_step{};
};

/// All that decides a run's result. Its keys are at the top level of run.json.
Json run_identity(const ScanProblem& problem, const MethodOptions& options);

/// Why the folder does not hold this run, finished and unchanged; nothing if it does.
std::optional<std::string> why_unfinished(const Path& folder, const Json& identity);

/// Both return the record, also of a run that was interrupted.
Json record_run(const ScanProblem& problem, const MethodOptions& options,
                const Recording& recording, Watcher& watcher);
Json record_run(const MatrixOperator& matrix, const std::string& matrix_checksum,
                const Vector& data, Shape shape, const MethodOptions& options,
                const Recording& recording, Watcher& watcher);

/// Blobs `step` apart that cover the pixels.
Grid blob_grid(const Grid& pixels, double step);

}  // namespace suptomo
