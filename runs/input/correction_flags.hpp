#pragma once

// The corrections of a scan's artifacts, as flags and records spell them.

#include "runs/watcher.hpp"
#include "tomography/scan_method.hpp"

namespace suptomo {

/// What a user has said of corrections, and of the unknowns.
struct CorrectionFlags {
  /// "auto", "none", or a list such as "rings,drift".
  std::optional<std::string> correct{};
  bool force = false;
  std::optional<double> blob_step{};
};

/// Gives the corrections that the flags ask for. By default they are automatic if the method
/// chooses its own ε. Throws if corrections are named that the method cannot make.
std::optional<CorrectionRequest> requested_corrections(const CorrectionFlags& flags,
                                                       const MethodOptions& options,
                                                       Watcher& watcher);

/// Gives the artifacts that filtered back-projection is to filter out, if that is the method.
Corrections requested_filters(const CorrectionFlags& flags, const MethodOptions& options);

/// These two turn a list such as "rings,drift" into corrections, and back.
Corrections parse_corrections(std::string_view text);
std::string list_of(const Corrections& corrections);

}  // namespace suptomo
