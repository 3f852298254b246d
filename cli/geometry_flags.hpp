#pragma once

#include "cli/command.hpp"
#include "io/geometry_settings.hpp"

namespace suptomo {

class GeometryFlags {
 public:
  void define(CLI::App& command);
  /// The flags, then --geometry.
  [[nodiscard]] GeometrySettings settings() const;
  [[nodiscard]] bool has_file() const { return !file_.empty(); }
  [[nodiscard]] int every() const;

 private:
  GeometrySettings flags_;
  std::optional<std::string> angles_;
  std::string file_;
  int every_ = 1;
};

/// Views 0, every, 2 × every, ….
ScanGeometry thinned(ScanGeometry geometry, int every);

/// Warns of angles that look like radians.
void review_angles(const ScanGeometry& geometry, const GeometrySettings& settings,
                   Console& console);

}  // namespace suptomo
