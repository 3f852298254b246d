#pragma once

// The angles of a scan, wherever users keep them.

#include <optional>

#include "io/dataset.hpp"
#include "io/files.hpp"

namespace suptomo {

struct DataFile;

struct AngleList {
  std::vector<double> values{};
  /// Is missing if the file states no unit.
  std::optional<bool> radians{};
  /// Where they were found, for messages.
  std::string source{};
};

/// Says whether an array or a column has a name that angles are given, such as "Theta (deg)".
bool is_angle_name(std::string_view name);

/// Says whether a name or a unit speaks of radians or of degrees. It gives nothing if of neither.
std::optional<bool> names_radians(std::string_view text);

/// Reads an array of angles with its unit. Throws unless it is a list of finite numbers.
AngleList read_angle_array(Dataset& array);

/// Reads "FILE", or "FILE:NAME" where NAME is an array, or a column's title or number from 1.
/// Without a name, it takes the only list in the file, or the one that is named like angles.
AngleList read_angle_file(const Path& file_and_name);

/// Looks for a list that is named like angles, and has one for each view of the file's data. Of
/// several it takes the one whose name is most like the data's.
std::optional<AngleList> angles_among_arrays(const DataFile& file);

/// Gives the file of angles that lies beside a scan by convention, such as series.tlt beside
/// series.mrc.
std::optional<Path> angle_file_beside(const DataFile& file);

}  // namespace suptomo
