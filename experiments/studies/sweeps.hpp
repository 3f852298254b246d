#pragma once

// The studies that are experiment files, in experiments/.

#include "experiments/report/page.hpp"
#include "runs/suite/results.hpp"

namespace suptomo {

// The build makes these from the files.
extern const std::string_view automatic_experiment;
extern const std::string_view blob_step_experiment;
extern const std::string_view combinations_experiment;
extern const std::string_view cone_experiment;
extern const std::string_view emission_experiment;
extern const std::string_view flaws_experiment;

/// Cuts an experiment down to a few short runs on a coarse grid.
ExperimentFile made_small(ExperimentFile file);

/// Writes the description, the summary and the images of the experiment of this name.
void write_sweep(Page& page, const std::string& name, const ExperimentResults& results);

}  // namespace suptomo
