#pragma once

// What a few cuts of a scan say about how it must be reconstructed.

#include <suptomo/operators.hpp>

#include "tomography/preprocess/corrections.hpp"
#include "tomography/sinogram/plane_cuts.hpp"

namespace suptomo {

/// The rows that a fit uses, and the voxels that it needs beyond those that were asked for. What
/// the rays see outside the grid would otherwise be pressed into its outermost voxels.
struct FitRegion {
  Range rows;
  /// The slices that are added at each end, and the pixels that are added on each side.
  int above = 0;
  int below = 0;
  int margin = 0;

  [[nodiscard]] VolumeGrid widened(const VolumeGrid& grid) const;
  /// Cuts a packed image on the widened grid down to `grid`.
  [[nodiscard]] Vector crop(const Vector& image, const VolumeGrid& grid) const;
  /// Does the reverse, with zeros in what is added.
  [[nodiscard]] Vector pad(const Vector& image, const VolumeGrid& grid) const;
};

struct Survey {
  FitRegion region;
  bool half_acquisition = false;
  /// The corrections to begin with.
  Corrections corrections{};
  /// The row that sees the most of the object.
  Index strongest_row = 0;
};

/// Gives some slices of a grid as a grid of their own.
VolumeGrid slab_of(const VolumeGrid& grid, Range slices);

/// Gives the region for some slices of a grid, from that of all of them.
FitRegion slab_region(const Acquisition& stack, const VolumeGrid& grid, const FitRegion& whole,
                      Range slices);

/// Throws InputError unless some ray meets the grid.
void require_rays_through(const Acquisition& stack, const VolumeGrid& grid);

/// Says whether any of the cuts shows a half acquisition.
bool shows_half_acquisition(const std::vector<PlaneCut>& cuts);

/// Surveys a scan, of which `cuts` are the object_cuts(), for an image on this grid. Without a
/// request for corrections, the grid only grows along the axis.
Survey survey_scan(const RowSource& source, const std::vector<PlaneCut>& cuts,
                   const VolumeGrid& grid, const std::optional<CorrectionRequest>& request);

}  // namespace suptomo
