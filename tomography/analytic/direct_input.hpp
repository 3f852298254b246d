#pragma once

// The data as FBP and FDK take them: through the filters that were asked for, and on an upright
// detector. Of the corrections, they know `rings` and `outliers`.

#include <suptomo/corrections.hpp>

#include "tomography/preprocess/corrections.hpp"
#include "tomography/progress.hpp"
#include "tomography/sinogram/row_source.hpp"

namespace suptomo {

/// Filters a slice's sinogram, and says what was found.
std::vector<FoundFlaw> filter_sinogram(const ScanGeometry& geometry, Corrections filters,
                                       Vector& sinogram);

/// Some rows of a cone beam, which are read when they are needed.
struct ViewStream {
  /// Several threads may call it at once. Of the dead measurements, only the number counts.
  std::function<Measurements(int view)> read;
  /// Gives what the filters have found in the views that were read.
  std::function<std::vector<FoundFlaw>()> found{};
};

/// For rings, this first reads the rows once. The source must outlive the result. Throws
/// InputError if most measurements are dead.
ViewStream stream_views(const RowSource& source, Range rows, Corrections filters,
                        const OnProgress& on_progress);

}  // namespace suptomo
