#pragma once

#include <optional>
#include <variant>

#include "io/angle_list.hpp"
#include "projector/stacks/acquisition.hpp"

namespace suptomo {

struct AngleRange {
  double start = 0;
  double stop = 180;
};

using Angles = std::variant<AngleRange, std::vector<double>>;

/// Asks for a value to be found from the data.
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

  // These describe a stack. Places and pitches count the detector's own pixels, before `bin`.
  std::optional<bool> cone{};
  std::optional<bool> joint{};
  std::optional<int> rows{};
  std::optional<double> row_spacing{};
  std::optional<Center> center_row{};
  std::optional<Center> tilt{};
  std::optional<int> slices{};
  std::optional<int> bin{};
  /// The unit of all lengths. It only labels the image's files.
  std::optional<std::string> unit{};
  /// The x, y and z of the grid's middle. The last may be missing.
  std::optional<std::vector<double>> middle{};

  // These describe an Orbit.
  std::optional<double> feed{};
  std::optional<double> lean{};
  std::optional<bool> curved{};
  /// A line for each view. resolved() turns them into other settings, and into `poses` if they are
  /// no circle.
  std::optional<Table> vectors{};
  std::vector<ViewPose> poses{};
  std::optional<bool> align{};

  // These say how a stack is stored.
  std::optional<std::string> axes{};
  std::optional<bool> horizontal_axis{};
  std::optional<double> saturated{};

  /// What a scanner's file leaves to the data: the sense of its angles, the sign of its lean, and
  /// other values that it may mean.
  bool sense_is_open = false;
  bool lean_sign_is_open = false;
  std::optional<double> other_center_row{};
  std::vector<double> other_angles{};

  /// Says whether the rays cross the slices, so that the detector's rows are not slices.
  [[nodiscard]] bool crosses_slices() const;
  /// Says whether the stack is reconstructed as one volume.
  [[nodiscard]] bool is_volume() const { return crosses_slices() || joint.value_or(false); }
  /// Says whether any source has told where the views are.
  [[nodiscard]] bool has_views() const { return angles || vectors; }
  /// Gives the settings that the vectors, if there are any, amount to on a detector of this shape.
  [[nodiscard]] GeometrySettings resolved(Shape detector) const;
  /// Gives the settings for a part of a detector of this shape, which begins at a row and a ray.
  [[nodiscard]] GeometrySettings cropped(Shape detector, int first_row, int first_ray) const;
  /// Gives the settings for measurements that average `bin` × `bin` pixels of a detector of this
  /// shape.
  [[nodiscard]] GeometrySettings binned(Shape detector) const;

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
  /// These two do the same for a stack. A tilt that is yet to be found is 0. `plane` has all views.
  [[nodiscard]] Acquisition stack(const ScanGeometry& plane, int detector_rows) const;
  [[nodiscard]] VolumeGrid volume(const Acquisition& geometry, const Grid& plane) const;
  /// Gives the geometry of a slice with its orbit.
  [[nodiscard]] Acquisition slice(const ScanGeometry& plane) const;
};

/// Each of these reads a setting as a flag or a file spells it, or throws InputError.
Center parse_center(const std::string& text);
Center parse_tilt(const std::string& text);
Center parse_center_row(const std::string& text);
/// Gives the stored axes of the views, of the rows and of the rays.
std::vector<int> parse_axes(const std::string& text);
Table read_vectors(const Path& file_and_name);
std::vector<double> parse_middle(const std::string& text);
std::string parse_unit(const std::string& text);

GeometrySettings parse_geometry_file(std::string_view bytes, const Path& folder);
GeometrySettings read_geometry_file(const Path& file);
std::string geometry_file_text(const ScanGeometry& geometry, const Grid& grid);
std::string geometry_file_text(const Acquisition& geometry, const VolumeGrid& grid,
                               std::string_view unit);
/// Writes what read_vectors() reads, with every digit.
std::string vectors_text(const Table& lines);

}  // namespace suptomo
