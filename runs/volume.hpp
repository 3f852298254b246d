#pragma once

#include "cli/cluster.hpp"
#include "cli/run_flags.hpp"
#include "runs/scan_input.hpp"

namespace suptomo {

using ProblemOfSinogram = std::function<ScanProblem(const Vector& sinogram)>;

/// Each slice is a run in slices/NNNNN/. Gathering stacks them into the folder's image.npy.
ExitCode reconstruct_volume(ScanInput& input, const ProblemOfSinogram& problem,
                            const MethodOptions& options, const Recording& recording,
                            const ClusterFlags& cluster, Console& console);

}  // namespace suptomo
