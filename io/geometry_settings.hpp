#pragma once

#include <optional>
#include <suptomo/geometry.hpp>
#include <variant>

#include "io/angle_list.hpp"

namespace suptomo {

struct AngleRange {
  double start = 0;
  double stop = 180;
};

using Angles = std::variant<AngleRange, std::vector<double>>;

struct FindCenter {};
using Center = std::variant<double, FindCenter>;

/// What one source, such as the flags or a file, says of the geometry.
struct GeometrySettings {
  std::optional<Angles> angles{};
  std::optional<bool> endpoint{};
  std::optional<bool> radians{};
  std::optional<int> views{};
  std::optional<int> rays{};
  std::optional<double> spacing{};
  std::optional<Center> center{};
  std::optional<int> size{};
  std::optional<double> pixel{};
  std::optional<double> source_distance{};
  std::optional<double> detector_distance{};

  /// Takes what is still open from a source of lower rank.
  void fill_from(const GeometrySettings& lower);
  /// Sets the angles from "START:STOP", or else from read_angle_file(), relative to `folder`.
  void parse_angles(const std::string& text, const Path& folder = {});
  /// Sets the angles, and their unit unless that is settled.
  void take_angles(const AngleList& list);
  [[nodiscard]] std::optional<int> known_views() const;
  /// Gives the geometry of a sinogram of this shape. A center that is yet to be found is left open.
  [[nodiscard]] ScanGeometry scan(Shape shape) const;
  [[nodiscard]] Grid grid(const ScanGeometry& geometry) const;
};

Center parse_center(const std::string& text);

GeometrySettings parse_geometry_file(std::string_view bytes, const Path& folder);
GeometrySettings read_geometry_file(const Path& file);
std::string geometry_file_text(const ScanGeometry& geometry, const Grid& grid);

}  // namespace suptomo
