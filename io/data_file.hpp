#pragma once

#include "io/dataset.hpp"
#include "io/files.hpp"
#include "io/geometry_settings.hpp"

namespace suptomo {

/// An opened file: the arrays in it, and what its layout says about them.
struct DataFile {
  Path path{};
  std::string format{};
  std::vector<DatasetPointer> datasets{};
  /// The array to use. It is null if the file holds several and none was chosen.
  DatasetPointer data{};
  /// What the file's layout says about `data`.
  DatasetPointer flat{};
  DatasetPointer dark{};
  std::optional<int> slice_axis{};
  GeometrySettings geometry{};
  /// What was passed over in reading it.
  std::vector<std::string> notes{};

  /// Gives the array of that name, or null.
  [[nodiscard]] DatasetPointer find(std::string_view name) const;
  /// Sets `data` to the one named, or to the only plausible one.
  void choose(const std::string& name);
  /// Throws if there is no `data`, and lists the choices.
  [[nodiscard]] Dataset& chosen() const;
};

/// What a text file is expected to hold. It decides whether "1,5" is one number or two.
enum class Expect { table, list };

DataFile open_data_file(const Path& file, const std::string& dataset = {},
                        Expect expect = Expect::table);

/// Reads a row or a column of finite numbers from any kind of file.
std::vector<double> read_list(const Path& file);

/// Converts to single precision. Throws at NaN, Inf or too large a value, and says where the first
/// one is.
Array to_array(const Table& table, std::string_view cure = "replace those values");

}  // namespace suptomo
