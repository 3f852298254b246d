#pragma once

// One projection of the image takes several times as long as FBP or FDK. So with many views, their
// residual is estimated from some of them.

#include <functional>

#include "projector/stacks/acquisition.hpp"

namespace suptomo {

/// The residual b − A x in some views, of an image that may come slab by slab.
class SampledResidual {
 public:
  /// `read` gives all rows of a view on the geometry's upright detector. The fewer the whole
  /// image's voxels, the more views are taken.
  SampledResidual(const Acquisition& geometry, const std::function<Vector(int view)>& read,
                  Index voxels);

  /// Takes away the projections of a slice, or of a packed part of the volume.
  void subtract(const VolumeGrid& grid, const Vector& image);

  /// Gives the norm over all views.
  [[nodiscard]] double norm() const;
  /// Gives the number of the views, unless all are taken.
  [[nodiscard]] std::optional<int> views() const;
  /// Gives the residual of the detector's middle row, and its shape.
  [[nodiscard]] Vector middle_row() const;
  [[nodiscard]] Shape shape() const { return geometry_.plane.shape(); }

 private:
  /// It has only the views that are taken.
  Acquisition geometry_;
  int all_views_;
  /// It is packed.
  Vector residual_;
};

/// Gives how many of its views are taken.
int sampled_views(int views, Index voxels);

}  // namespace suptomo
