#pragma once

// What the program and the Python package ask of a scan.

#include "runs/scan_run.hpp"

namespace suptomo {

/// The request must outlive its settings.
Settings settings_of(ReconstructionRequest& request);

/// Says whether the image is made of slices or slabs that are runs of their own.
bool has_parts(const ScanRun& run);
/// These two give the jobs for a stack's slices or a volume's slabs, and gather them when all are
/// finished.
std::vector<Job> part_jobs(ScanRun& run, const Recording& recording);
RunRecord gather_parts(const ScanRun& run, const Recording& recording);

/// Reconstructs the whole image, in parts if it has any, and returns the record.
RunRecord record_whole(ScanRun& run, const Recording& recording, Watcher& watcher);

/// Reconstructs any scan into memory, and returns the record.
RunRecord reconstruct_in_memory(const ReconstructionRequest& request, KeptResult& kept,
                                Watcher& watcher);

/// Gives Res and TV of a slice, or of a volume in the order of files, as its run's record would.
std::pair<double, double> measure_image(const ScanInput& input, const VolumeGrid& grid,
                                        const Vector& image);

/// Line integrals as a reconstruction would read them.
struct ScanInMemory {
  Vector values;
  /// (views, rays) or (views, rows, rays).
  std::vector<Index> lengths;
  /// The settings that describe them, under the names of geometry.toml.
  Json geometry;
};
ScanInMemory read_scan_into_memory(const ScanRequest& request, Watcher& watcher);

}  // namespace suptomo
