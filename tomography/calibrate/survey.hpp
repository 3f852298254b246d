#pragma once

// What a few cuts of a stack say about how it must be reconstructed.

#include "core/parallel.hpp"
#include "tomography/fit/fit_plan.hpp"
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

  [[nodiscard]] RowSource cropped(RowSource source) const;
  [[nodiscard]] VolumeGrid widened(const VolumeGrid& grid) const;
  /// Cuts a packed volume on the widened grid down to `grid`.
  [[nodiscard]] Vector crop(const Vector& volume, const VolumeGrid& grid) const;
};

struct StackSurvey {
  FitRegion region;
  bool half_acquisition = false;
  /// The corrections to begin with.
  Corrections corrections{};
  std::vector<Warning> warnings{};
};

/// Says whether any cut shows a half acquisition.
bool is_half_acquisition(const RowSource& source);

/// Surveys a stack for a volume on this grid. Without a request for corrections, the grid only
/// grows along the axis.
StackSurvey survey_stack(const RowSource& source, const VolumeGrid& grid,
                         const std::optional<CorrectionRequest>& request);

/// Gives what diagnose() finds near the source's plane, and compares the axis with the given one.
/// Throws InputError for a fatal cause, unless the request forces a result.
std::vector<Warning> diagnose_stack(const RowSource& source, const CorrectionRequest& request,
                                    bool may_be_negative);

}  // namespace suptomo
