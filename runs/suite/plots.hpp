#pragma once

#include "runs/suite/results.hpp"

namespace suptomo {

/// Plots a measure's mean over the seeds against a swept key, with bars of one standard deviation.
Plot plot_against_key(const ExperimentResults& results, const NamedMeasure& measure,
                      const SweptKey& key);
/// Plots a measure against the time, with a point for each run.
Plot plot_against_time(const ExperimentResults& results, const NamedMeasure& measure);

}  // namespace suptomo
