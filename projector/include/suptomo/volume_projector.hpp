#pragma once

#include <suptomo/operators.hpp>
#include <suptomo/volume_geometry.hpp>

namespace suptomo {

/// The system matrix of a cone beam, or of a stack of slices, on packed volumes and stacks. In a
/// cone, the weight of a voxel in a ray is the product of
///
/// - the length of the ray's shadow on the plane z = 0 within the voxel's pixel,
/// - the fraction of the ray's detector row that lies between the shadows of the voxel's upper and
///   lower face, and
/// - the secant of the ray's slope.
///
/// This class computes each row in double precision, and is slow.
class PlainVolumeProjector : public LinearOperator {
 public:
  /// Throws InputError unless the geometry and the grid fit together, and the detector is upright.
  /// For a tilted one, see retilt().
  PlainVolumeProjector(StackGeometry geometry, VolumeGrid grid);

  [[nodiscard]] Index rows() const final { return geometry_.size(); }
  [[nodiscard]] Index columns() const final { return grid_.voxels(); }
  [[nodiscard]] int views() const final { return geometry_.plane.views(); }
  void row(Index index, std::vector<Weight>& weights) const final;
  [[nodiscard]] std::vector<int> unknown_lengths() const final {
    return {grid_.plane.size, grid_.plane.size, grid_.slices};
  }
  [[nodiscard]] Shape detector_lines() const final {
    return {static_cast<int>(rows() / geometry_.rows), geometry_.rows};
  }
  [[nodiscard]] bool has_only_nonnegative_weights() const final { return true; }
  [[nodiscard]] double typical_solution_value(const Vector& data) const final;
  [[nodiscard]] std::vector<int> views_by_direction() const final {
    return plane_.views_by_direction();
  }

  [[nodiscard]] const StackGeometry& geometry() const { return geometry_; }
  [[nodiscard]] const VolumeGrid& grid() const { return grid_; }
  /// Gives the projector of the source's plane.
  [[nodiscard]] const PlainProjector& plane() const { return plane_; }

 private:
  StackGeometry geometry_;
  VolumeGrid grid_;
  PlainProjector plane_;
};

/// The projector to use for volumes. It has the weights of PlainVolumeProjector, up to rounding,
/// and computes them on the fly with vector kernels.
class VolumeProjector final : public PlainVolumeProjector {
 public:
  using PlainVolumeProjector::PlainVolumeProjector;

  void forward_views(std::span<const int> chosen, const Vector& image, Vector& data) const override;
  void back_views(std::span<const int> chosen, const Vector& data, Vector& image) const override;
  /// A sweep row by row takes the rays of one detector column together. Where they share voxels,
  /// their gains are damped, so that any relaxation below 2 is still stable.
  void sweep(const Sweep& update, Vector& image) const override;
  [[nodiscard]] Vector squared_row_norms() const override;

 private:
  [[nodiscard]] std::shared_ptr<const LinearOperator> make_kernels() const;

  std::shared_ptr<const LinearOperator> kernels_ = make_kernels();
};

}  // namespace suptomo
