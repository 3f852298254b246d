#pragma once

#include <string_view>

namespace suptomo {

extern const std::string_view version;

// The build takes these checksums of the source code. A result made by other code is stale.

/// Covers core, projector, phantom, solvers and tomography.
extern const std::string_view solver_code;
/// Covers those, planning and the studies.
extern const std::string_view study_code;
/// Covers those, and all that draws or judges.
extern const std::string_view report_code;

}  // namespace suptomo
