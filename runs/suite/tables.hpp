#pragma once

#include "runs/suite/results.hpp"

namespace suptomo {

/// Rows of plain text. The first holds the titles.
using TextTable = std::vector<std::vector<std::string>>;

/// These two are for programs, and keep all digits. What is not known is empty.
std::string results_csv(const ExperimentResults& results);
std::string comparisons_csv(const ExperimentResults& results,
                            const std::vector<Comparison>& comparisons);

/// Gives the mean ± standard deviation over the seeds, for each scan and method. It holds no times,
/// so the same runs always give the same table.
TextTable summary_table(const ExperimentResults& results);
/// Gives the comparisons in one measure.
TextTable comparison_table(const ExperimentResults& results,
                           const std::vector<Comparison>& comparisons, const NamedMeasure& measure);

/// Gives a tabular environment that needs no package.
std::string latex_table(const TextTable& table);

}  // namespace suptomo
