#pragma once

// A whole reconstruction, as a user asks for it.

#include "runs/corrections.hpp"
#include "runs/input/method_request.hpp"
#include "runs/input/scan_input.hpp"
#include "runs/record/recording.hpp"

namespace suptomo {

struct ReconstructionRequest {
  ScanRequest scan{};
  MethodRequest method{};
  CorrectionFlags flags{};
  /// The most memory for a stack that is reconstructed whole.
  std::optional<double> gigabytes{};
};

/// The request must outlive its settings.
Settings settings_of(ReconstructionRequest& request);

/// Gives the method for single slices on this grid.
Recipe slice_recipe(const ReconstructionRequest& request, const Grid& grid);

/// Reconstructs a stack as one volume, as record_volume() does.
Json record_whole_stack(ScanInput& input, const ReconstructionRequest& request,
                        const Recording& recording, Watcher& watcher);

/// Reconstructs a slice, a stack of slices or a volume into memory, and returns the record. A stack
/// of slices stops at the first one that is interrupted, and has zeros in the rest.
Json reconstruct_in_memory(const ReconstructionRequest& request, KeptResult& kept,
                           Watcher& watcher);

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
