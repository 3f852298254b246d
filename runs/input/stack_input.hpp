#pragma once

#include "runs/input/scan_input.hpp"
#include "tomography/sinogram/plane_cuts.hpp"

namespace suptomo {

/// An opened scan whose stack is reconstructed as one volume: a cone beam, or slices that are
/// joined.
class StackInput {
 public:
  /// Settles the sense of rotation, the tilt and the center from all views, if they are to be
  /// found. The arguments must outlive this.
  StackInput(ScanInput& input, const ScanRequest& request, Watcher& watcher);

  /// Gives the rows that were asked for, with all views or with those that are to be used.
  [[nodiscard]] RowSource all_views() const;
  [[nodiscard]] RowSource used_views() const;
  /// Gives the grid that was asked for. Without a size, that of a half acquisition holds the whole
  /// object.
  [[nodiscard]] VolumeGrid grid() const;
  /// Gives the geometry as flags would give it, which count the detector's own pixels.
  [[nodiscard]] Json geometry_json(const VolumeGrid& grid) const;
  [[nodiscard]] ScanInput& scan() const { return input_; }

 private:
  void find_axis(bool finds_center, bool finds_tilt);
  [[nodiscard]] double unbinned(double place) const { return (place + 0.5) * bin_ - 0.5; }

  ScanInput& input_;
  const ScanRequest& request_;
  Watcher& watcher_;
  int bin_;
  /// It has all views.
  StackGeometry geometry_;
};

}  // namespace suptomo
