#pragma once

// The part of the grid that the user wants, and what has to be computed for it.

#include "projector/patch.hpp"
#include "tomography/sinogram/plane_cuts.hpp"

namespace suptomo {

struct Cutout {
  /// Where the middle of each slice lies. That of a volume along the axis is its grid's height.
  double middle_x = 0;
  double middle_y = 0;
  /// The indices that are wanted. By default all are.
  std::optional<Range> slices{};
  std::optional<Range> rows{};
  std::optional<Range> columns{};

  [[nodiscard]] bool is_off_axis() const { return middle_x != 0 || middle_y != 0; }
  /// Gives the wanted pixels of each slice.
  [[nodiscard]] Patch patch(const Grid& grid) const;
};

/// Throws InputError if no ray meets a patch, or if a fan's source would pass through it.
void require_in_view(const ScanGeometry& geometry, const Patch& patch);

/// Gives the grid about the axis on which an iterative method finds a patch off the axis. It also
/// holds the object that the cuts show, which would otherwise be pressed into the patch.
Grid grid_around(const Patch& patch, const std::vector<PlaneCut>& cuts);

}  // namespace suptomo
