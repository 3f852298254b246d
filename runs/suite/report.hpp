#pragma once

#include "runs/suite/results.hpp"

namespace suptomo {

/// Writes results.csv, comparisons.csv, table.tex, comparisons.tex, plots/ and report.html
/// together.
void write_experiment_report(const ExperimentResults& results);

}  // namespace suptomo
