#pragma once

#include <suptomo/corrections.hpp>

#include "io/geometry_settings.hpp"
#include "runs/watcher.hpp"

namespace suptomo {

/// What a user has said of the geometry.
struct GeometryRequest {
  /// The settings that were given one by one.
  GeometrySettings given{};
  /// "START:STOP", a file of angles, or the name of an array in the scan's file.
  std::optional<std::string> angles{};
  /// The names of a geometry file and of a file of vectors, or empty.
  std::string file{};
  std::string vectors{};
  /// Only views 0, every, 2 × every, … are used.
  int every = 1;

  /// Gives the single settings, and the file's for those that are left open.
  [[nodiscard]] GeometrySettings settings(const DataFile* scan = nullptr) const;
  /// Leaves out the views that are not to be used.
  [[nodiscard]] ScanGeometry thinned(ScanGeometry geometry) const;
  /// Gives the geometry of a slice or a stack that is yet to be made, from settings that hold its
  /// shape. It resolves their vectors.
  [[nodiscard]] Acquisition planned(GeometrySettings& settings, bool is_stack,
                                    Watcher& watcher) const;
};

/// Refuses a grid that is moved off the axis.
void require_grid_on_axis(const GeometrySettings& settings);

/// Refuses settings that only a whole stack can use, if there is none. `given` are those of the
/// flags.
void require_stack_effect(const GeometrySettings& given, const GeometrySettings& settings,
                          bool is_stack);

/// Gives a warning if the angles seem to be in the wrong unit.
std::optional<Warning> review_angles(const ScanGeometry& geometry,
                                     const GeometrySettings& settings);

}  // namespace suptomo
