#pragma once

// From what a user asks for to a scan that is ready to be reconstructed.

#include "runs/input/correction_flags.hpp"
#include "runs/input/method_request.hpp"
#include "runs/input/prior_request.hpp"
#include "runs/input/scan_input.hpp"
#include "runs/record/recording.hpp"
#include "tomography/pipeline.hpp"

namespace suptomo {

/// A whole method of the user's own, of which only the result is seen.
struct OwnMethod {
  /// They take the place of the record's parameters.
  Json parameters;
  /// Gives the image for this grid, in the order of files. It is judged by `epsilon`, if that is
  /// given.
  std::function<Result(const VolumeGrid&)> run;
  std::optional<double> epsilon{};
};

struct ReconstructionRequest {
  ScanRequest scan{};
  MethodRequest method{};
  CorrectionFlags flags{};
  /// The most memory.
  std::optional<double> gigabytes{};
  /// Whether the geometry is checked against the data.
  bool diagnoses = true;
  /// If it is given, it takes the place of `method`.
  std::optional<OwnMethod> own_method{};
  PriorRequest prior{};
  /// The text of --region.
  std::string region{};
};

/// Gives the method that a request names, for an image on this grid. Throws InputError.
ScanMethod method_of(const ReconstructionRequest& request, const Grid& grid, Watcher& watcher);

/// Tells the request's scan what its method needs of the data.
ReconstructionRequest with_kind_of_data(ReconstructionRequest request);

/// Gives the bytes that the run may use.
double memory_of(const ReconstructionRequest& request);

/// Opens the scan, and refuses what its header shows to be too large, or outside the image.
OpenedScan open_within_memory(const ReconstructionRequest& request, const Recording& recording,
                              Watcher& watcher);

ExaminedScan examine_input(const ScanInput& input, const ReconstructionRequest& request,
                           const Recording& recording, Watcher& watcher);

}  // namespace suptomo
