#pragma once

// Joined slices that do not fit in memory together. Each slab is a run in slabs/NNNNN/, named by
// its first row, and gives its inner slices to the volume.

#include "core/parallel.hpp"
#include "io/formats/formats.hpp"
#include "runs/record/recording.hpp"

namespace suptomo {

/// A slab has so many rows on each side beyond those that are kept. The criterion's pull from a
/// slab's end has faded within them.
inline constexpr int slab_overlap = 8;
inline constexpr int thinnest_slab = 3 * slab_overlap;

struct RowSlab {
  Range rows;
  Range kept;
};

/// Cuts the rows into the fewest slabs of at most this thickness.
std::vector<RowSlab> cut_into_slabs(int rows, int thickness);

/// Makes a slab's run, unless it is there already. `first` is the record of the middle slab, which
/// is made first, and is empty for that one.
using RecordSlab = std::function<Json(Range rows, const Json& first, const Recording& recording)>;

/// Makes the slabs' runs, writes the volume's folder, and returns its record. If a slab is stopped,
/// it throws Interrupted.
Json record_slabs(const std::vector<RowSlab>& slabs, const VolumeGrid& grid,
                  const Calibration& calibration, const Recording& recording,
                  const RecordSlab& record_slab);

}  // namespace suptomo
