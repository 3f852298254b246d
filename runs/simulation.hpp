#pragma once

// A simulated scan, as a user asks for it.

#include "phantom/flaws.hpp"
#include "runs/input/geometry_request.hpp"
#include "runs/input/phantom_source.hpp"
#include "runs/input/ray_values.hpp"
#include "runs/settings.hpp"

namespace suptomo {

/// Reads a list such as "rings,drift", or "none".
Flaws parse_flaws(std::string_view list);

struct SimulationRequest {
  std::string phantom = "head";
  /// A list such as "rings,drift", or "none".
  std::optional<std::string> flaws{};
  ScannerOptions scanner{};
  GeometryRequest geometry{};
  /// If it is given, it takes the place of `phantom`.
  DatasetPointer phantom_array{};
  /// The phantom is an activity, of which so many counts are expected in all.
  bool emission = false;
  std::optional<double> counts{};
  /// The parts of its EmissionModel.
  RayValues factors{};
  RayValues background{};
};

/// The request must outlive its settings.
Settings settings_of(SimulationRequest& request);

struct Simulation {
  /// For a single slice, these have no rows and no slices.
  Acquisition geometry;
  VolumeGrid grid{};
  /// These two are in the order of files.
  Vector phantom{};
  Vector sinogram{};
  /// The window that shows the phantom best, if one is known.
  std::optional<Window> window{};
  /// The counts and their open beam. They are kept only if flaws were asked for.
  Vector counts{};
  double flat = 0;
};

/// Throws InputError for all that can be known to be wrong without simulating, and gives the
/// geometry and the grid alone.
Simulation plan_simulation(const SimulationRequest& request, Watcher& watcher);
Simulation run_simulation(const SimulationRequest& request, Watcher& watcher);

}  // namespace suptomo
