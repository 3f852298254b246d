#pragma once

#include <numbers>
#include <optional>
#include <suptomo/types.hpp>
#include <vector>

namespace suptomo {

inline constexpr int max_grid_size = 32'768;
inline constexpr int max_rays = 262'144;
inline constexpr int max_views = 1'000'000;
/// The most values in one image or one sinogram.
inline constexpr Index max_values = Index{1} << 30;

struct Degrees {
  double value = 0;
  bool operator==(const Degrees&) const = default;
};

struct Radians {
  double value = 0;
};

constexpr Radians to_radians(Degrees angle) { return {angle.value * std::numbers::pi / 180}; }
constexpr Degrees to_degrees(Radians angle) { return {angle.value * 180 / std::numbers::pi}; }

/// (cos, sin), exact at multiples of 90°.
Eigen::Vector2d unit_vector(Degrees angle);

enum class Endpoint { excluded, included };

std::vector<Degrees> even_angles(int count, Degrees start = {0}, Degrees stop = {180},
                                 Endpoint endpoint = Endpoint::excluded);

/// Square pixels around the origin, with row 0 at +y and column 0 at −x.
struct Grid {
  int size = 0;      ///< pixels a side
  double pixel = 1;  ///< the side of a pixel

  /// Implicit, so that a criterion takes a grid or any other shape.
  operator Shape() const { return {size, size}; }
  [[nodiscard]] Index pixels() const { return Index{size} * size; }
  [[nodiscard]] double x(double column) const { return (column - (size - 1) / 2.0) * pixel; }
  [[nodiscard]] double y(double row) const { return -x(row); }
  void validate() const;
  bool operator==(const Grid&) const = default;
};

/// At angle θ the source is at source_distance (sin θ, −cos θ), and the flat detector runs along
/// (cos θ, sin θ).
struct FanBeam {
  double source_distance = 0;    ///< source to axis
  double detector_distance = 0;  ///< source to detector
  bool operator==(const FanBeam&) const = default;
};

/// The points with cos · x + sin · y = offset.
struct Line {
  double cos = 1;
  double sin = 0;
  double offset = 0;
};

/// Parallel ray k of the view at θ is the line x cos θ + y sin θ = (k − center) × spacing.
struct ScanGeometry {
  std::vector<Degrees> angles{};
  int rays = 0;
  double spacing = 1;              ///< detector pitch
  std::optional<double> center{};  ///< where the axis falls, in rays from 0; else the middle
  std::optional<FanBeam> fan{};    ///< else parallel

  [[nodiscard]] int views() const { return static_cast<int>(angles.size()); }
  [[nodiscard]] Shape shape() const { return {views(), rays}; }
  [[nodiscard]] double axis() const { return center.value_or((rays - 1) / 2.0); }
  [[nodiscard]] double spacing_at_axis() const;
  /// A fractional `ray` lies between the centers of two detectors.
  [[nodiscard]] Line line(int view, double ray) const;
  void validate() const;
  /// Also checks the grid, and that the two fit together.
  void validate(const Grid& grid) const;
  bool operator==(const ScanGeometry&) const = default;
};

}  // namespace suptomo
