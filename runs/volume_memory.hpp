#pragma once

#include "tomography/calibrate/survey.hpp"
#include "tomography/scan_method.hpp"

namespace suptomo {

/// A slab has so many rows on each side beyond those that are kept. The criterion's pull from a
/// slab's end has faded within them.
inline constexpr int slab_overlap = 8;

/// How a volume is fitted into memory.
struct MemoryPlan {
  /// The most bytes that it needs, with its stack, checkpoints and results.
  double bytes = 0;
  /// The most rows of a slab. It is missing if the volume is made in one piece.
  std::optional<int> slab_rows{};
};

/// Finds out how a volume fits into so many bytes. Only joined slices can be cut into slabs, and
/// only if `may_cut`. Throws InputError if there is no way.
MemoryPlan plan_memory(const StackGeometry& stack, const VolumeGrid& grid, const FitRegion& region,
                       const ScanMethod& method, double bytes, bool may_cut);

/// Gives the smallest region that a survey could find, for a judgment before any data are read.
FitRegion least_region(const StackGeometry& stack, const VolumeGrid& grid);

}  // namespace suptomo
