#pragma once

#include "experiments/report/page.hpp"

namespace suptomo {

/// The relative error of each iterate, of DROP alone and superiorized.
struct SeismicRuns {
  std::vector<double> plain;
  std::vector<double> superiorized;
};

/// Sets the published errors against those on clean data, and on some draws of the noise.
void write_seismic_verdicts(Page& page, const SeismicRuns& clean,
                            std::span<const SeismicRuns> noisy);

}  // namespace suptomo
