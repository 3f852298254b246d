#pragma once

// The record of a run in plain words.

#include "runs/record/run_record.hpp"

namespace suptomo {

/// Says whether artifacts were looked for, and fitted with the image.
bool was_corrected(const RunRecord& record);

std::string run_title(const RunRecord& record);
/// Says how the run ended, and what to do if that is not well.
std::string outcome_in_words(const RunRecord& record);
/// Says what is proved of the optimum, and what reached the objective. Each sentence begins with a
/// space.
std::string optimum_in_words(const RunRecord& record);
/// Names what the run's ε bounds.
std::string proximity_name(const RunRecord& record);
/// Says in one line what was corrected.
std::string corrections_line(const std::vector<FoundFlaw>& corrections);
/// Gives a sentence or two for each correction, or one that says why there is none.
std::vector<std::string> corrections_in_words(const RunRecord& record);
/// Lists the input, the geometry and the parameters, as names and values.
std::vector<std::pair<std::string, std::string>> settings_in_words(const RunRecord& record);

/// Says why a run ended short of its goal, and what to do. It gives nothing if the run did not, or
/// if one of its warnings has said why.
std::optional<Warning> shortfall_of_run(const RunRecord& record);
/// Gives the text of the record, with that among its warnings.
std::string text_with_shortfall(RunRecord record);

}  // namespace suptomo
