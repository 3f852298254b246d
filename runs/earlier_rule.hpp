#pragma once

// Release 1.0 made no corrections, trusted the data to show the center, and never enlarged the
// grid. Work that it has begun is finished in that way.

#include "runs/input/scan_input.hpp"
#include "runs/record/recording.hpp"
#include "tomography/scan_method.hpp"

namespace suptomo {

struct EarlierProblem {
  ScanGeometry geometry;
  Grid grid;
};

/// Gives the problem as release 1.0 posed it, if the recording's folder holds work of that kind
/// which this same command would have gone on with, and if that differs from today's problem.
/// `correct` is the flag of that name.
std::optional<EarlierProblem> problem_of_release_1_0(const ScanInput& input, const Grid& grid,
                                                     const ScanMethod& method,
                                                     const std::optional<std::string>& correct,
                                                     const Recording& recording);

}  // namespace suptomo
