#pragma once

#include "planning/limits.hpp"

namespace suptomo {

/// What the choice of the exempt voxels aims at.
enum class ExemptFor {
  objective,   ///< A low objective, for which the limits should not be too hard to meet.
  feasibility  ///< Meeting the limits at all.
};

/// Chooses the exempt voxels of all dose-volume limits anew. Of the options only the box is used.
void settle_exempt_voxels(LimitSystem& limits, const ScaledInfluence& influence,
                          const std::vector<PlacedGoal>& goals, ExemptFor aim,
                          const AlgorithmOptions& box);

}  // namespace suptomo
