#pragma once

#include "experiments/report/validation.hpp"

namespace suptomo {

/// Validates all runs and writes README.md, index.html, validation.csv, times.md and the pictures.
/// Returns nothing if they are already what this code makes of these runs.
std::optional<Validation> update_report(Workspace& workspace);

/// The version, the processor and the instruction set.
std::string machine_description();

}  // namespace suptomo
