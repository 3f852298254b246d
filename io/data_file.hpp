#pragma once

#include <array>

#include "io/angle_list.hpp"
#include "io/dataset.hpp"
#include "io/files.hpp"
#include "io/geometry_settings.hpp"

namespace suptomo {

/// Where the views and the flat fields lie among all frames, in a file that keeps them in one
/// stack.
struct FrameTimes {
  Index frames = 0;
  std::vector<Index> views{};
  std::vector<Index> flats{};
  /// The other frames are views too, whose files are missing.
  bool has_gaps = false;

  /// Keeps the views' angles of a list that has one for every frame. Any other list stays as it is.
  [[nodiscard]] std::vector<double> of_views(const std::vector<double>& angles) const;
};

/// The format of a DataFile that stands for an array in memory. No other file lies beside it.
inline constexpr std::string_view memory_format = "memory";

/// An opened file, or a folder of files: the arrays in it, and what its layout says about them.
struct DataFile {
  Path path{};
  std::string format{};
  std::vector<DatasetPointer> datasets{};
  /// The array to use. It is null if the file holds several and none was chosen.
  DatasetPointer data{};
  /// What the file's layout says about `data`.
  DatasetPointer flat{};
  DatasetPointer dark{};
  /// Flat fields from after the last view, if `flat` has only those from before the first.
  DatasetPointer flat_after{};
  /// The open beam, if it is one number.
  std::optional<double> flat_level{};
  std::optional<int> slice_axis{};
  GeometrySettings geometry{};
  /// The width and the height of a pixel at the object.
  std::optional<std::pair<double, double>> pixel_millimetres{};
  /// The frames are stored from right to left, or from the bottom up.
  bool is_mirrored = false;
  bool is_upside_down = false;
  FrameTimes times{};
  std::optional<AngleList> angles{};
  /// The angles were only recognized by their name or look, so a geometry file outranks them.
  bool angles_are_guessed = false;
  /// Why the angles that the file should have cannot be used.
  std::string angles_problem{};
  /// What was guessed or passed over in reading it, and what may make the image wrong.
  std::vector<std::string> notes{};
  std::vector<std::string> warnings{};

  /// Gives the folder in which files that belong to this one would lie.
  [[nodiscard]] Path folder() const;
  /// Gives the array of that name, or null. Dots may stand for slashes, if no name matches exactly.
  [[nodiscard]] DatasetPointer find(std::string_view name) const;
  /// Sets `data` to the one named, or to the only plausible one.
  void choose(const std::string& name);
  /// Throws if there is no `data`, and lists the choices.
  [[nodiscard]] Dataset& chosen() const;
  /// Sets `angles` to what `read` gives, or `angles_problem` to what it throws.
  void try_angles(const std::function<std::optional<AngleList>()>& read);
};

/// What a text file is expected to hold. It decides whether "1,5" is one number or two. Only a
/// sinogram may begin with a column of angles.
enum class Expect { table, list, sinogram };

struct NamedArray {
  Path file;
  std::string name{};
};
/// Reads "FILE" or "FILE:NAME". A file whose own name has a colon comes first.
NamedArray split_file_and_name(const std::string& text);

/// Keeps only the first name of each array.
std::vector<DatasetPointer> distinct(const std::vector<DatasetPointer>& arrays);
/// Describes the largest few arrays, in one line.
std::string listing(const std::vector<DatasetPointer>& arrays);

/// Converts to single precision. Throws at NaN, Inf or too large a value, and says where the first
/// one is.
Array to_array(const Table& table, std::string_view cure = "replace those values");

}  // namespace suptomo
