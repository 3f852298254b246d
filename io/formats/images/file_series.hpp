#pragma once

// Sorting the files of a folder into series, by their names alone.

#include <string>
#include <vector>

namespace suptomo {

/// Files whose names differ only in their numbers.
struct FileSeries {
  enum class Role { projections, flats, darks };

  /// The names' common form, such as "proj_#.tif".
  std::string name;
  Role role = Role::projections;
  /// In the order of their numbers, so that 2 comes before 10.
  std::vector<std::string> files{};
  /// The first number that an otherwise unbroken count lacks, or empty.
  std::string missing{};
  /// If one is missing, each file's place in the count.
  std::vector<std::ptrdiff_t> places{};
};

/// Says what a file or an array holds, by words such as "flat", "white" or "dark" in its name.
FileSeries::Role role_by_name(std::string_view name);

/// Says whether a field's name has a word such as "after" or "post".
bool is_named_as_later(std::string_view name);

/// Gives the last number in each file's name, or nothing if one has none.
std::vector<std::ptrdiff_t> frame_numbers(const FileSeries& series);

/// A name may begin with a folder, which can tell the role too.
std::vector<FileSeries> sort_into_series(const std::vector<std::string>& names);

}  // namespace suptomo
