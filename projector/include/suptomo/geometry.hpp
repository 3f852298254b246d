#pragma once

#include <numbers>
#include <optional>
#include <suptomo/types.hpp>
#include <vector>

namespace suptomo {

/// The limits on the pixels along a side, the rays in a view, and the views in a scan.
inline constexpr int max_grid_size = 32'768;
inline constexpr int max_rays = 262'144;
inline constexpr int max_views = 1'000'000;
/// The most values in one image or one sinogram.
inline constexpr Index max_values = Index{1} << 30;

/// An angle in degrees. Angles are counted counter-clockwise from +x.
struct Degrees {
  double value = 0;
  bool operator==(const Degrees&) const = default;
};

/// An angle in radians. It is a type of its own, so that the two units cannot be mixed up.
struct Radians {
  double value = 0;
};

/// These two convert between the units.
constexpr Radians to_radians(Degrees angle) { return {angle.value * std::numbers::pi / 180}; }
constexpr Degrees to_degrees(Radians angle) { return {angle.value * 180 / std::numbers::pi}; }

/// Computes (cos, sin) of the angle. The result is exact at multiples of 90°.
Eigen::Vector2d unit_vector(Degrees angle);

/// Whether the last of some angles lies at the end of their range.
enum class Endpoint { excluded, included };

/// Gives `count` angles in equal steps from `start` toward `stop`.
std::vector<Degrees> even_angles(int count, Degrees start = {0}, Degrees stop = {180},
                                 Endpoint endpoint = Endpoint::excluded);

/// A square of square pixels around the origin, with row 0 at +y and column 0 at −x. Lengths may be
/// in any unit, the same as that of the scan. An image is then in attenuation per that unit.
struct Grid {
  /// The number of pixels along a side.
  int size = 0;
  /// The side of a pixel.
  double pixel = 1;

  /// The conversion is implicit, so that a criterion takes a grid as well as any other shape.
  operator Shape() const { return {size, size}; }
  /// Gives the number of pixels.
  [[nodiscard]] Index pixels() const { return Index{size} * size; }
  /// These two give the coordinates of a pixel's center.
  [[nodiscard]] double x(double column) const { return (column - (size - 1) / 2.0) * pixel; }
  [[nodiscard]] double y(double row) const { return -x(row); }
  /// Throws InputError unless the size and the pixel are within the limits.
  void validate() const;
  bool operator==(const Grid&) const = default;
};

/// At angle θ the source is at source_distance (sin θ, −cos θ), and the flat detector runs along
/// (cos θ, sin θ).
struct FanBeam {
  /// The distance from the source to the axis.
  double source_distance = 0;
  /// The distance from the source to the detector.
  double detector_distance = 0;
  bool operator==(const FanBeam&) const = default;
};

/// The line of the points with cos · x + sin · y = offset.
struct Line {
  double cos = 1;
  double sin = 0;
  double offset = 0;
};

/// Where the rays of a scan run. A view is the set of rays that are measured at one angle. In a
/// parallel beam, ray k of the view at θ is the line x cos θ + y sin θ = (k − center) × spacing.
struct ScanGeometry {
  /// One angle for each view, in the order of the sinogram.
  std::vector<Degrees> angles{};
  /// The number of rays in a view.
  int rays = 0;
  /// The detector's pitch: the distance between neighboring rays, at the detector.
  double spacing = 1;
  /// Where the axis of rotation falls on the detector, in rays from 0. By default it is the middle.
  std::optional<double> center{};
  /// Without this, the rays are parallel.
  std::optional<FanBeam> fan{};

  /// Gives the number of views.
  [[nodiscard]] int views() const { return static_cast<int>(angles.size()); }
  /// Gives the shape of a sinogram: one row for each view.
  [[nodiscard]] Shape shape() const { return {views(), rays}; }
  /// Gives `center`, or its default.
  [[nodiscard]] double axis() const { return center.value_or((rays - 1) / 2.0); }
  /// Gives the distance between neighboring rays where they pass the axis.
  [[nodiscard]] double spacing_at_axis() const;
  /// Gives the line of a ray. A fractional `ray` lies between the centers of two detectors.
  [[nodiscard]] Line line(int view, double ray) const;
  /// Throws InputError unless all values are finite and within the limits.
  void validate() const;
  /// Also checks the grid, and that the two fit together.
  void validate(const Grid& grid) const;
  bool operator==(const ScanGeometry&) const = default;
};

}  // namespace suptomo
