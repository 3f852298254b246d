#pragma once

#include "runs/scan_run.hpp"

namespace suptomo {

/// Guesses the seconds of a run on this machine, to within a factor of about three, from a small
/// projection that it times. It gives nothing for a method that runs until it meets an ε.
std::optional<double> likely_seconds(const ScanRun& run);

/// Gives a whole number and a unit, as in "40 s" or "3 hours".
std::string seconds_in_words(double seconds);

}  // namespace suptomo
