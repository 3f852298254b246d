#pragma once

// The record of a run or of a volume, in plain words.

#include <suptomo/corrections.hpp>

#include "runs/json.hpp"

namespace suptomo {

/// Gives a field's number, or NaN if it is missing or is none.
double number_in(const Json& record, const char* key);
/// Says whether flaws were looked for, and fitted with the image.
bool was_corrected(const Json& record);

std::string run_title(const Json& record);
/// Says how the run ended, and what to do if that is not well.
std::string outcome_in_words(const Json& record);
/// Names what the run's ε bounds.
std::string proximity_name(const Json& record);
/// Gives a sentence or two for each correction, or one that says why there is none.
std::vector<std::string> corrections_in_words(const Json& record);
/// Lists the input, the geometry and the parameters, as names and values.
std::vector<std::pair<std::string, std::string>> settings_in_words(const Json& record);

/// Says whether a record, or a slice's entry in one, is of a run that ended short of its goal.
bool fell_short(const Json& record);

/// Says why a run ended short of its goal, and what to do. It gives nothing if the run did not, or
/// if one of its warnings has said why.
std::optional<Warning> shortfall_of_run(const Json& record);
/// Adds that to the record's warnings.
Json with_shortfall(Json record);

}  // namespace suptomo
