#pragma once

// One slice for each of several centers, so that a user can choose the sharpest.

#include "io/formats/writers/sliced_image.hpp"
#include "runs/input/scan_input.hpp"
#include "runs/settings.hpp"

namespace suptomo {

struct CenterRequest {
  ScanRequest scan{};
  /// "FROM:TO:STEP", or empty for those about the center that the data show.
  std::string centers{};
  Filter filter = Filter::hann;
};

/// The request must outlive its settings.
Settings settings_of(CenterRequest& request);

struct CenterTrials {
  /// They count the rays of the whole detector.
  std::vector<double> centers;
  /// Each slice is computed when it is read.
  SlicedImage slices;
};

/// Reads one slice, or a cone beam's row in the plane of the source. Throws InputError.
CenterTrials try_centers(const CenterRequest& request, Watcher& watcher);

/// Writes centers.npy, centers.csv and a PNG for each center, all in one window.
void write_center_trials(const Path& folder, const CenterTrials& trials,
                         std::optional<Window> window, Watcher& watcher);

}  // namespace suptomo
