#pragma once

#include "tomography/calibrate/survey.hpp"
#include "tomography/scan_method.hpp"

namespace suptomo {

/// Some slices of a volume's grid that are computed together.
struct VolumeSlab {
  Range slices;
  /// Those that go into the volume. An iterative method needs more, since its criterion pulls at
  /// the ends.
  Range kept;
};

/// How a volume is fitted into memory.
struct MemoryPlan {
  /// The most bytes that it needs, with its stack, checkpoints and results.
  double bytes = 0;
  /// There is only one if the volume is made in one piece.
  std::vector<VolumeSlab> slabs{};
};

/// What the memory of a reconstruction depends on.
struct MemoryNeeds {
  const Acquisition& stack;
  const VolumeGrid& grid;
  /// That of the whole grid.
  const FitRegion& region;
  const ScanMethod& method;
  const Patch& patch;
  /// Whether the whole result is kept in memory.
  bool keeps_result = false;
};

/// Cuts a volume into the fewest slabs that fit into so many bytes. Throws InputError if there is
/// no way.
MemoryPlan plan_memory(const MemoryNeeds& needs, double bytes);

/// Gives how many separate slices can be under way at once in so many bytes, and the bytes for one.
/// Throws InputError if none can.
std::pair<int, double> slices_in_memory_at_once(const MemoryNeeds& needs, double bytes);

/// Gives the smallest region that a survey could find, for a judgment before any data are read.
FitRegion least_region(const Acquisition& stack, const VolumeGrid& grid);

}  // namespace suptomo
