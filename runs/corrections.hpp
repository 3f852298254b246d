#pragma once

// The corrections of a flawed scan, as flags and records spell them.

#include "runs/json.hpp"
#include "runs/watcher.hpp"
#include "tomography/fit/corrected_run.hpp"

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
/// Gives "auto", or the names of the chosen corrections.
Json request_json(const CorrectionRequest& request);

/// A checkpoint holds the plan in this form.
Json plan_json(const FitPlan& plan);
FitPlan plan_from(const Json& json);

/// A record holds warnings as a list of objects with a code and a message.
Json warnings_json(const std::vector<Warning>& warnings);

/// Gives an object from each correction's name to its size.
Json artifacts_json(const std::vector<FoundFlaw>& flaws);
/// Says in one line what was corrected.
std::string artifacts_line(const std::vector<FoundFlaw>& flaws);

}  // namespace suptomo
