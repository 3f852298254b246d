#pragma once

// The geometry of any scan. A StackGeometry numbers the detector's pixels, and gives each its place
// (u, v). An Orbit says where that place is in each view. So a detector can be cropped and binned
// without regard to its orbit.

#include <suptomo/volume_geometry.hpp>

namespace suptomo {

/// Where the source and the detector are in one view.
struct ViewPose {
  /// The source, or the direction of parallel rays.
  Eigen::Vector3d source;
  /// The place (u, v) of a flat detector is origin + u × across + v × down.
  Eigen::Vector3d origin;
  Eigen::Vector3d across;
  Eigen::Vector3d down;
};

/// The points `point` + t × `direction`. From a source, t is 0 there and 1 on the detector.
struct Ray {
  Eigen::Vector3d point;
  Eigen::Vector3d direction;
};

/// How a scan differs from a circle with a flat detector.
struct Orbit {
  /// A helix rises by this much in each turn, and passes z = 0 at `level_angle`.
  double feed = 0;
  Degrees level_angle{};
  /// Source and detector are turned by this much about `across`, which lifts the source.
  Degrees lean{};
  /// The detector is an arc about the source, along which u is measured.
  bool curved = false;
  /// A curved detector's tilt. It cannot be resampled away, as that of a flat one is.
  Degrees roll{};
  /// One for each view, in the place of all the above. The StackGeometry then has only the circle
  /// that is most like them, which serves for scales and directions.
  std::vector<ViewPose> poses{};
};

/// Here `cone` says that the rays cross the slices, which parallel ones may do too.
struct Acquisition : StackGeometry {
  /// A circle is the plainest acquisition, so this is not explicit.
  Acquisition(StackGeometry circle = {}, Orbit other = {})
      : StackGeometry(std::move(circle)), orbit(std::move(other)) {}

  [[nodiscard]] bool is_circle() const;
  [[nodiscard]] ViewPose pose(int view) const;
  /// Gives the ray through a place of the detector, which counts in pixels.
  [[nodiscard]] Ray ray(const ViewPose& pose, double ray, double row) const;
  /// Gives the ray through the place (u, v).
  [[nodiscard]] Ray ray_toward(const ViewPose& pose, const Eigen::Vector2d& seen) const;
  /// Says whether the rays through the detector's middle rise or fall by much, as in laminography.
  [[nodiscard]] bool is_oblique() const;
  /// Gives about the share of the views that see a point of the axis. In a helix it is small.
  [[nodiscard]] double share_that_sees(const VolumeGrid& grid) const;

  /// Says whether flags cannot describe it. They put a helix's middle at z = 0.
  [[nodiscard]] bool needs_vectors() const;

  [[nodiscard]] Acquisition with_views(const std::vector<Index>& views) const;
  /// Keeps views 0, every, 2 × every, ….
  [[nodiscard]] Acquisition thinned(int every) const;
  /// Gives the same scan with the signs of its angles changed.
  [[nodiscard]] Acquisition turning_back() const;
  [[nodiscard]] Acquisition upright() const { return {StackGeometry::upright(), orbit}; }
  void validate() const;
  void validate(const VolumeGrid& grid) const;

  Orbit orbit;
};

/// Gives the angle halfway between the first view's and the last one's.
inline Degrees middle_angle(const ScanGeometry& plane) {
  return {(plane.angles.front().value + plane.angles.back().value) / 2};
}

/// Does what the public retilt() does, for parallel rays that cross the slices too.
Vector retilt(Vector stack, const Acquisition& geometry, Degrees new_tilt);

/// Gives the values of t at which a ray enters and leaves a grid. If it misses, the first is the
/// greater.
std::pair<double, double> stretch_within(const Ray& ray, const VolumeGrid& grid);

}  // namespace suptomo
