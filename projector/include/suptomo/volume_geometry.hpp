#pragma once

// The geometry of volumes, and of the stacks of projections that are made of them.
//
// Files hold a volume as (slices, rows, columns) and a stack as (views, rows, rays). The solvers
// keep both *packed*, with the direction along the axis of rotation running fastest: a volume as
// (rows, columns, slices), and a stack as (views, rays, rows).

#include <suptomo/geometry.hpp>

namespace suptomo {

/// Slices of cubic voxels, with slice 0 at +z. The source moves in the plane z = 0.
struct VolumeGrid {
  /// The grid of each slice. Its pixel is the side of a voxel.
  Grid plane{};
  int slices = 0;
  /// The z of the volume's middle.
  double height = 0;

  /// Gives the number of voxels.
  [[nodiscard]] Index voxels() const { return plane.pixels() * slices; }
  /// Gives the z of a slice's middle.
  [[nodiscard]] double z(double slice) const {
    return height + ((slices - 1) / 2.0 - slice) * plane.pixel;
  }
  /// These two turn a volume from the order of files into the solvers', and back.
  [[nodiscard]] Vector pack(const Vector& volume) const;
  [[nodiscard]] Vector unpack(const Vector& volume) const;
  /// Throws InputError unless the plane and the number of slices are within the limits.
  void validate() const;
  bool operator==(const VolumeGrid&) const = default;
};

/// A detector of several rows, which turns about the z axis. Row 0 is at +z.
///
/// In a cone beam, with R and D the fan's distances, the point (x, y, z) is seen at
///
///     L = R − x sin θ + y cos θ
///     u = D (x cos θ + y sin θ) / L            v = −D z / L
///     ray = center + (u cos η + v sin η) / spacing
///     row = center_row + (v cos η − u sin η) / row_spacing
///
/// Without a cone, each row sees one slice of the volume, in a parallel or a fan beam.
struct StackGeometry {
  /// The scan in the source's plane. A cone needs its fan.
  ScanGeometry plane{};
  int rows = 0;
  bool cone = true;
  /// The detector's pitch along the axis. By default it is the plane's spacing.
  std::optional<double> row_spacing{};
  /// The row of the source's plane. By default it is the middle one.
  std::optional<double> center_row{};
  /// The detector's turn η in its own plane, about the point (center, center_row).
  Degrees tilt{};

  /// Gives the number of values in one view, and in the whole stack.
  [[nodiscard]] Index view_size() const { return Index{rows} * plane.rays; }
  [[nodiscard]] Index size() const { return view_size() * plane.views(); }
  /// These two give `row_spacing` and `center_row`, or their defaults.
  [[nodiscard]] double row_pitch() const { return row_spacing.value_or(plane.spacing); }
  [[nodiscard]] double source_row() const { return center_row.value_or((rows - 1) / 2.0); }
  /// Gives (u, v) of a place on the detector.
  [[nodiscard]] Eigen::Vector2d position(double ray, double row) const;
  /// Gives (ray, row) of the point (u, v).
  [[nodiscard]] Eigen::Vector2d place(const Eigen::Vector2d& position) const;
  /// Gives the same geometry without the tilt.
  [[nodiscard]] StackGeometry upright() const;
  /// These two turn a stack from the order of files into the solvers', and back.
  [[nodiscard]] Vector pack(Vector stack) const;
  [[nodiscard]] Vector unpack(Vector stack) const;
  /// Throws InputError unless all values are finite and within the limits.
  void validate() const;
  /// Also checks the grid, and that the two fit together.
  void validate(const VolumeGrid& grid) const;
  bool operator==(const StackGeometry&) const = default;
};

/// Gives a packed stack as a detector that differs only in its tilt would have seen it. Values are
/// interpolated bilinearly, and those beyond the detector's edge repeat the edge.
Vector retilt(Vector stack, const StackGeometry& geometry, Degrees new_tilt);

}  // namespace suptomo
