#pragma once

#include <string_view>

namespace suptomo {

extern const std::string_view version;

/// Checksums of the source code, taken by the build. A result made by other code is stale.
extern const std::string_view solver_code;  ///< phantom, projector and solvers
extern const std::string_view study_code;   ///< those, and the studies
extern const std::string_view report_code;  ///< those, and all that draws or judges

}  // namespace suptomo
