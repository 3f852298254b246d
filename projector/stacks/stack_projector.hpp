#pragma once

// The system matrix of any acquisition, on packed volumes and stacks. It passes through a stack in
// bundles of rays, and so needs no array of the stack's size.

#include <functional>
#include <suptomo/operators.hpp>

#include "core/parallel.hpp"
#include "projector/stacks/acquisition.hpp"

namespace suptomo {

/// A row of a linear operator numbers its columns with an int.
inline constexpr Index most_projected_voxels = std::numeric_limits<int>::max();

/// The rays of one detector column in one view, or some neighbors on a detector of one row.
struct RayBundle {
  int view = 0;
  /// Their indices in a packed view, and that of the first in a packed stack.
  Range pixels;
  Index first = 0;
  /// One value for each ray.
  Eigen::Map<Eigen::ArrayXf> values;
  /// For any of these rays a_i, bounds on Σ ⟨a_i, a_k⟩ over the other rays of the bundle, and over
  /// all of them. Only sweep_bundles() sets these two.
  float coupling = 0;
  float mass = 0;

  /// Gives the part of a packed stack that belongs to these rays, as an Eigen array.
  template <class Stack>
  [[nodiscard]] auto of(Stack& stack) const {
    return stack.segment(first, values.size()).array();
  }
};

/// It is called on several threads at once.
using BundleVisitor = std::function<void(RayBundle&)>;

/// One thread's working memory, and the bundle that it is at.
class BundleWalker {
 public:
  virtual ~BundleWalker() = default;

  /// Traces these columns of the detector, and gives the memory for their rays' values.
  virtual float* enter(const ViewPose& pose, Range columns) = 0;
  /// These two set the values to ⟨a_i, x⟩, and to ‖a_i‖².
  virtual void project(const Vector& volume) = 0;
  virtual void square() = 0;
  /// Adds the back-projection of the values, which it may spoil.
  virtual void spread(Vector& volume) = 0;
  virtual void bound_coupling(RayBundle& rays) const = 0;
};

/// How the weights of a kind of geometry are computed.
struct RayModel {
  std::unique_ptr<BundleWalker> (*make_walker)(const Acquisition&, const VolumeGrid&);
  /// Lists one ray's weights, in double precision.
  void (*plain_row)(const Acquisition&, const VolumeGrid&, int view, int ray, int row,
                    std::vector<Weight>& weights);
  /// Two columns of the detector that pass more voxels apart than this touch none in common.
  double reach;
  /// That grows by so many voxels along z, as far as this direction leaves the columns' planes.
  double reach_along_z;
  /// The most columns in a bundle, if the detector has one row.
  int columns_in_a_row;
};

class StackProjector final : public LinearOperator {
 public:
  /// Takes the fastest model that suits the geometry. Throws InputError unless the geometry and the
  /// grid fit together, and the detector has no tilt.
  StackProjector(Acquisition geometry, const VolumeGrid& grid);

  [[nodiscard]] Index rows() const override { return geometry_.size(); }
  [[nodiscard]] Index columns() const override { return grid_.voxels(); }
  [[nodiscard]] int views() const override { return geometry_.plane.views(); }
  void row(Index index, std::vector<Weight>& weights) const override;
  [[nodiscard]] std::vector<int> unknown_lengths() const override;
  [[nodiscard]] Shape detector_lines() const override;
  [[nodiscard]] bool has_only_nonnegative_weights() const override { return true; }
  [[nodiscard]] double typical_solution_value(const Vector& data) const override;
  [[nodiscard]] std::vector<int> views_by_direction() const override;

  void forward_views(std::span<const int> chosen, const Vector& image, Vector& data) const override;
  void back_views(std::span<const int> chosen, const Vector& data, Vector& image) const override;
  /// A sweep row by row takes a bundle's rays together. Where they share voxels, their gains are
  /// damped, so that any relaxation below 2 is still stable.
  void sweep(const Sweep& update, Vector& image) const override;
  [[nodiscard]] Vector squared_row_norms() const override;

  /// Shows each bundle's projection of the volume.
  void project_bundles(std::span<const int> views, const Vector& volume,
                       const BundleVisitor& use) const;
  /// Adds to the volume the back-projection of the values that `fill` sets.
  void spread_bundles(std::span<const int> views, Vector& volume, const BundleVisitor& fill) const;
  /// Projects one bundle after another, lets `correct` replace the values, and adds their
  /// back-projection at once. The order does not depend on the number of threads.
  void sweep_bundles(std::span<const int> views, Vector& volume,
                     const BundleVisitor& correct) const;

  [[nodiscard]] const Acquisition& geometry() const { return geometry_; }
  [[nodiscard]] const VolumeGrid& grid() const { return grid_; }

 private:
  [[nodiscard]] bool is_slice() const { return geometry_.rows == 1 && !geometry_.cone; }
  void walk(std::span<const int> views, bool writes,
            const std::function<void(BundleWalker&, RayBundle&)>& visit) const;

  Acquisition geometry_;
  VolumeGrid grid_;
  const RayModel* model_;
  /// The detector is cut into bands of so many columns that only neighboring ones share voxels.
  int band_width_;
};

/// Gives the operator of a slice: that of its plane, unless its orbit is no circle.
std::shared_ptr<const LinearOperator> slice_system(const Acquisition& slice,
                                                   const PixelProjector& plane);

/// Throws InputError unless a projector can be made of these.
void require_projectable(const Acquisition& geometry, const VolumeGrid& grid);

/// Estimates the mean attenuation along a packed stack's rays, weighted toward the dense ones.
double typical_attenuation(const PlainProjector& plane, const Vector& stack);

/// Projects a volume in the order of files onto a detector that may be tilted.
Vector project_stack(const Acquisition& geometry, const VolumeGrid& grid, const Vector& volume);

}  // namespace suptomo
