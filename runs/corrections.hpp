#pragma once

// The corrections of a flawed scan, as flags and records spell them.

#include "runs/json.hpp"
#include "tomography/corrected_run.hpp"

namespace suptomo {

/// Reads "auto", "none", or a list such as "rings,drift". "none" gives nothing. Throws if the
/// method cannot make corrections.
std::optional<CorrectionRequest> parse_corrections(std::string_view text,
                                                   const MethodOptions& options, bool uses_blobs);
/// Gives "auto", or the names of the chosen corrections.
Json request_json(const CorrectionRequest& request);

/// A checkpoint holds the plan in this form.
Json plan_json(const FitPlan& plan);
FitPlan plan_from(const Json& json);

/// Gives an object from each correction's name to its size.
Json flaws_json(const std::vector<FoundFlaw>& flaws);
/// Says in one line what was corrected.
std::string flaws_line(const std::vector<FoundFlaw>& flaws);

}  // namespace suptomo
