#pragma once

// A simulated scan, as a user asks for it.

#include "phantom/flaws.hpp"
#include "runs/input/geometry_request.hpp"
#include "runs/settings.hpp"

namespace suptomo {

/// The paper's narrow display window, and its wide one (−429 to 429 HU, with water at 0.206).
inline constexpr Window narrow_window{0.204, 0.21675};
inline constexpr Window wide_window{0.1176, 0.2944};

/// Reads a list such as "rings,drift", or "none".
Flaws parse_flaws(std::string_view list);

struct SimulationRequest {
  std::string phantom = "head";
  /// A list such as "rings,drift", or "none".
  std::optional<std::string> flaws{};
  ScannerOptions scanner{};
  GeometryRequest geometry{};
};

/// The request must outlive its settings.
Settings settings_of(SimulationRequest& request);

struct Simulation {
  /// For a single slice, these have no rows and no slices.
  StackGeometry geometry;
  VolumeGrid grid;
  /// These two are in the order of files.
  Vector phantom;
  Vector sinogram;
  /// The window that shows the phantom best, if one is known.
  std::optional<Window> window{};
  /// The counts and their open beam. They are kept only if flaws were asked for.
  Vector counts{};
  double flat = 0;
};

Simulation run_simulation(const SimulationRequest& request, Watcher& watcher);

}  // namespace suptomo
