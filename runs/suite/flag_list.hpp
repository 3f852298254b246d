#pragma once

#include "runs/settings.hpp"
#include "runs/suite/experiment_file.hpp"

namespace suptomo {

/// The choices of a variant that are flags of a command. Names of files count from a folder, which
/// is "." at the least.
class FlagList {
 public:
  /// The keys that are `left_out` mean something else.
  FlagList(const Variant& variant, const std::vector<std::string_view>& left_out,
           const Path& folder);

  /// Sets each flag. Throws InputError, with the line, for an unknown key or a bad value.
  void apply(const Settings& settings) const;
  /// Stands for the flags, whatever their order is.
  [[nodiscard]] std::string checksum() const;
  /// Stands for the contents of the files that they name.
  [[nodiscard]] std::string files_checksum() const;

 private:
  std::vector<Choice> choices_;
  std::vector<std::string_view> left_out_;
  Path folder_;
};

/// Stands for a file, the files in a folder, or those beside a pattern. Large and many files are
/// known by their sizes and times.
std::string input_checksum(const std::string& name);

}  // namespace suptomo
