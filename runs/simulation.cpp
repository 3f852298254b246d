#include "runs/simulation.hpp"

#include <map>
#include <suptomo/volume_phantom.hpp>

#include "io/system/memory.hpp"
#include "runs/input/scan_setting_list.hpp"

namespace suptomo {
namespace {

int views_of(const SimulationRequest& request, const GeometrySettings& settings) {
  return request.geometry.given.views.value_or(
      settings.known_views().value_or(sparse_geometry().views()));
}

Simulation simulate_slice(const SimulationRequest& request, GeometrySettings settings,
                          Watcher& watcher) {
  require_stack_effect(request.geometry.given, settings, false);
  const ScanGeometry sparse = sparse_geometry();
  settings.views = views_of(request, settings);
  settings.rays = settings.rays.value_or(sparse.rays);
  settings.spacing = settings.spacing.value_or(sparse.spacing);
  settings.size = settings.size.value_or(head_grid.size);
  settings.pixel = settings.pixel.value_or(
      head_grid.pixel * (static_cast<double>(head_grid.size) / settings.size.value_or(1)));
  const ScanGeometry geometry = request.geometry.planned_scan(settings, watcher);
  const Grid grid = settings.grid(geometry);
  const bool head = request.phantom == "head";
  const Phantom phantom =
      head ? head_phantom({.seed = request.scanner.seed, .grid = grid}) : chest_phantom(grid);
  FlawedSimulation made = simulate_flawed(phantom, geometry, request.scanner,
                                          parse_flaws(request.flaws.value_or("none")));
  return {{made.scan.geometry},
          {made.phantom.grid},
          digitize(made.phantom),
          std::move(made.scan.sinogram),
          head ? std::optional(narrow_window) : std::nullopt,
          request.flaws ? std::move(made.counts) : Vector(),
          made.flat};
}

Vector digitized_head(const StackGeometry& geometry, const VolumeGrid& grid) {
  if (geometry.cone) {
    return digitize(ellipsoid_head(), grid);
  }
  // Each slice lies at its own row's height.
  Vector volume(grid.voxels());
  for (int slice = 0; slice < grid.slices; ++slice) {
    volume.segment(slice * grid.plane.pixels(), grid.plane.pixels()) = digitize(
        ellipsoid_head(), {grid.plane, 1, (geometry.source_row() - slice) * geometry.row_pitch()});
  }
  return volume;
}

/// By default the detector and the grid just hold the head of ellipsoids.
Simulation simulate_stack(const SimulationRequest& request, GeometrySettings settings,
                          Watcher& watcher) {
  constexpr int usual_rays = 128;
  constexpr FanBeam usual_cone{60, 90};
  require(request.phantom == "head" && !request.flaws,
          "a stack is only simulated of the head, without flaws: leave out --phantom and --flaws");
  if (settings.cone.value_or(false)) {
    settings.angles = settings.angles.value_or(AngleRange{0, 360});
    if (!settings.source_distance && !settings.detector_distance) {
      settings.source_distance = usual_cone.source_distance;
      settings.detector_distance = usual_cone.detector_distance;
    }
  }
  const double width = head_grid.size * head_grid.pixel;
  const double source = settings.source_distance.value_or(INFINITY);
  const double magnification =
      settings.source_distance ? settings.detector_distance.value_or(source) / source : 1;
  settings.views = views_of(request, settings);
  settings.rays = settings.rays.value_or(settings.size.value_or(usual_rays));
  const int rays = settings.rays.value_or(1);
  settings.rows = settings.rows.value_or(rays);
  settings.spacing = settings.spacing.value_or(
      magnification * width / rays / std::sqrt(std::max(1 - std::pow(width / 2 / source, 2), 0.1)));
  settings.size = settings.size.value_or(rays);
  settings.pixel = settings.pixel.value_or(width / settings.size.value_or(1));
  const StackGeometry geometry = request.geometry.planned_stack(settings, watcher);
  const VolumeGrid grid = settings.volume(geometry, settings.grid(geometry.plane));
  require_memory_for(geometry.size() + grid.voxels());
  return {geometry, grid, digitized_head(geometry, grid),
          simulate(ellipsoid_head(), geometry, request.scanner), wide_window};
}

}  // namespace

Flaws parse_flaws(std::string_view list) {
  const std::map<std::string_view, bool Flaws::*> fields = {
      {"rings", &Flaws::rings},           {"drift", &Flaws::drift},
      {"outliers", &Flaws::outliers},     {"metal", &Flaws::metal},
      {"truncation", &Flaws::truncation}, {"hardening", &Flaws::hardening}};
  Flaws flaws;
  if (list == "none") {
    return flaws;
  }
  for (const std::string_view word : split(list, ',')) {
    require(
        fields.contains(trim(word)),
        "--flaws is {}: give none, or a list of rings,drift,outliers,metal,truncation,hardening",
        excerpt(list));
    flaws.*fields.at(trim(word)) = true;
  }
  return flaws;
}

Settings settings_of(SimulationRequest& request) {
  Settings settings = {
      field_setting("phantom", request.phantom, "Herman's head, or a chest of high contrast",
                    "head|chest"),
      field_setting("seed", request.scanner.seed, "Of the tumors, the texture and the noise"),
      field_setting("photons", request.scanner.photons, "Entering along each ray; 0 for no noise"),
      field_setting("scatter", request.scanner.scatter,
                    "The fraction that the neighboring detectors count"),
      field_setting(
          "flaws", request.flaws,
          "A list of rings,drift,outliers,metal,truncation,hardening; gives the counts too",
          "FLAWS"),
      field_setting("views", request.geometry.given.views, "The number of views"),
      field_setting("rays", request.geometry.given.rays, "Rays in a view")};
  append(settings, settings_of(request.geometry));
  const auto reword = [&](std::string_view name, const std::string& help, const auto& fallback) {
    setting_named(settings, name).help = help;
    setting_named(settings, name).fallback = fmt::to_string(fallback);
  };
  const ScanGeometry sparse = sparse_geometry();
  reword("views", "The number of views", sparse.views());
  reword("rays", "Rays in a view", sparse.rays);
  reword("spacing", "Detector pitch", sparse.spacing);
  reword("size", "Pixels a side", head_grid.size);
  reword("pixel", fmt::format("Pixel side [{} at the default size]", head_grid.pixel), "");
  reword("cone",
         "Scan a head of ellipsoids in a cone beam [128 rays and rows, 0:360, distances 60 and 90]",
         "");
  reword("rows", "Detector rows; without --cone, a stack of slices through those ellipsoids", "");
  reword("geometry", "A TOML file with these keys", "");
  return settings;
}

Simulation run_simulation(const SimulationRequest& request, Watcher& watcher) {
  require(request.phantom == "head" || request.phantom == "chest",
          "--phantom is {}: give head or chest", excerpt(request.phantom));
  request.scanner.validate();
  const GeometrySettings settings = request.geometry.settings();
  require(!request.geometry.given.bin,
          "--bin is for reading data: give fewer --rays and a larger --spacing");
  return (settings.is_volume() || settings.rows ? simulate_stack : simulate_slice)(
      request, settings, watcher);
}

}  // namespace suptomo
