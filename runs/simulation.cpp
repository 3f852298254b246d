#include "runs/simulation.hpp"

#include <map>
#include <suptomo/volume_phantom.hpp>

#include "core/vector_math.hpp"
#include "io/system/memory.hpp"
#include "runs/input/scan_setting_list.hpp"
#include "runs/input/simulated_geometry.hpp"

namespace suptomo {
namespace {

constexpr double usual_counts = 1e6;

void check_request(const SimulationRequest& request, bool as_stack) {
  request.scanner.validate();
  parse_flaws(request.flaws.value_or("none"));
  require(!request.geometry.given.bin,
          "--bin is for reading data: give fewer --rays and a larger --spacing");
  require(!as_stack || !request.flaws, "a stack is simulated without flaws: leave out --flaws");
  require_within("counts", request.counts.value_or(1), 1, 1e15);
  const ScannerOptions usual;
  for (const auto& [flag, is_given, is_for_emission] :
       {std::tuple("counts", request.counts.has_value(), true),
        {"factors", request.factors.is_given(), true},
        {"background", request.background.is_given(), true},
        {"flaws", request.flaws.has_value(), false},
        {"photons", request.scanner.photons != usual.photons, false},
        {"scatter", request.scanner.scatter != usual.scatter, false}}) {
    require(!is_given || is_for_emission == request.emission, "--{} would have no effect: it {}",
            flag, is_for_emission ? "needs --emission" : "is not for --emission");
  }
}

Simulation planned(const SimulationRequest& request, const PhantomSource& source,
                   Watcher& watcher) {
  GeometrySettings settings = request.geometry.settings();
  const bool as_stack = settings.is_volume() || settings.rows || source.is_only_a_volume();
  source.require_offered(as_stack);
  check_request(request, as_stack);
  require_stack_effect(request.geometry.given, settings, as_stack);
  settings.views = request.geometry.given.views.value_or(
      settings.known_views().value_or(sparse_geometry().views()));
  require(!settings.vectors || (settings.rays && settings.rows),
          "--vectors do not say how large the detector is: give --rays and --rows");
  if (!settings.vectors) {
    complete_geometry(settings, source, as_stack, request.emission);
  }
  Simulation plan{request.geometry.planned(settings, as_stack, watcher)};
  require(
      as_stack || plan.geometry.is_circle(),
      "a single slice is simulated only on a flat detector: add --rows 1, or use suptomo project");
  if (as_stack) {
    plan.grid = settings.volume(plan.geometry, settings.grid(plan.geometry.plane));
    // A volume's file is projected on nine times the rays, and those are copied once.
    require_memory_for((source.is_image() ? 20 : 1) * plan.geometry.size() + plan.grid.voxels());
  } else {
    plan.geometry = StackGeometry{plan.geometry.plane};
    plan.grid = {settings.grid(plan.geometry.plane)};
  }
  plan.window = request.emission ? std::nullopt : source.window(as_stack);
  return plan;
}

/// Scales the activity so that its expected counts add up as was asked, and draws the counts.
void count_emissions(const SimulationRequest& request, Vector projection, Simulation& made) {
  const Index rays = projection.size();
  const EmissionModel model{request.factors.values(rays), request.background.values(rays)};
  model.validate(rays);
  projection = projection.cwiseMax(0);
  const double total =
      model.factors.size() > 0 ? dot(projection, model.factors) : projection.cast<double>().sum();
  require(total > 0, "no ray meets any activity: check the phantom and the geometry");
  const auto scale = static_cast<float>(request.counts.value_or(usual_counts) / total);
  made.phantom *= scale;
  model.expect(projection *= scale);
  made.sinogram = draw_counts(projection, request.scanner.seed);
}

void scan_slice(const SimulationRequest& request, const PhantomSource& source, Simulation& made) {
  Specimen specimen = source.slice(made.grid.plane, request.scanner.seed);
  if (request.emission) {
    made.phantom = digitize(specimen);
    count_emissions(request, mean_line_integrals(specimen, made.geometry.plane), made);
    return;
  }
  FlawedSimulation flawed =
      simulate_flawed(std::move(specimen), made.geometry.plane, request.scanner,
                      parse_flaws(request.flaws.value_or("none")));
  made.geometry = StackGeometry{flawed.scan.geometry};
  made.grid = {flawed.phantom.grid};
  made.phantom = digitize(flawed.phantom);
  made.sinogram = std::move(flawed.scan.sinogram);
  made.counts = request.flaws ? std::move(flawed.counts) : Vector();
  made.flat = flawed.flat;
}

void scan_stack(const SimulationRequest& request, const PhantomSource& source, Simulation& made) {
  const VolumeSpecimen specimen = source.volume(made.grid.plane);
  made.phantom = digitize(specimen, made.geometry, made.grid);
  if (request.emission) {
    count_emissions(request, mean_line_integrals(specimen, made.geometry), made);
  } else {
    made.sinogram = simulate(specimen, made.geometry, request.scanner);
  }
}

/// A user's phantom in the wrong unit lets no photons through, and its data then say nothing of it.
void check_starvation(const SimulationRequest& request, const Simulation& made, Watcher& watcher) {
  const double photons = request.scanner.photons;
  require(made.sinogram.allFinite(),
          "the phantom lets nothing through: give a smaller --pixel, or lower values");
  const auto dark = (made.sinogram.array() > static_cast<float>(std::log(1.5 * photons))).count();
  if (constexpr Index one_in = 20; photons > 0 && dark > made.sinogram.size() / one_in) {
    watcher.warn(
        fmt::format("{}% of the rays count no photon: give more --photons, a smaller --pixel, or a "
                    "phantom with lower values",
                    100 * dark / made.sinogram.size()));
  }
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
      field_setting("phantom", request.phantom,
                    "head (Herman's), chest, shepp-logan, forbild, a TOML list of shapes, or an "
                    "image or a volume that is finer than the grid",
                    "NAME|FILE"),
      field_setting("seed", request.scanner.seed, "Of the tumors, the texture and the noise"),
      field_setting("photons", request.scanner.photons, "Entering along each ray; 0 for no noise"),
      field_setting("scatter", request.scanner.scatter,
                    "The fraction that the neighboring detectors count"),
      field_setting(
          "flaws", request.flaws,
          "A list of rings,drift,outliers,metal,truncation,hardening; gives the counts too",
          "FLAWS"),
      field_setting("emission", request.emission,
                    "Draw Poisson counts of the phantom as an activity, for --algorithm em"),
      field_setting("counts", request.counts,
                    "For --emission: the activity's expected counts in all [1e6]"),
      field_setting("factors", request.factors.text,
                    "For --emission: multiplies each ray's expected count [1]", "FILE"),
      field_setting("background", request.background.text,
                    "For --emission: is added to each ray's expected count; or one number [0]",
                    "FILE"),
      field_setting("views", request.geometry.given.views, "The number of views"),
      field_setting("rays", request.geometry.given.rays, "Rays in a view")};
  append(settings, settings_of(request.geometry));
  const auto reword = [&](std::string_view name, const std::string& help, const auto& fallback) {
    setting_named(settings, name).help = help;
    setting_named(settings, name).fallback = fmt::to_string(fallback);
  };
  const ScanGeometry sparse = sparse_geometry();
  reword("views", "The number of views", sparse.views());
  reword("rays", "Rays in a view; other phantoms than head and chest get all that their grid needs",
         sparse.rays);
  reword("spacing", "Detector pitch; for other phantoms, that of the pixels", sparse.spacing);
  reword("size", "Pixels a side; 256 for other shapes, and half of an image's own", head_grid.size);
  reword("pixel", fmt::format("Pixel side [{} at the default size]", head_grid.pixel), "");
  reword("cone",
         "Scan a head of ellipsoids in a cone beam [128 rays and rows, 0:360, distances 60 and 90]",
         "");
  reword("rows", "Detector rows; without --cone, a stack of slices through those ellipsoids", "");
  reword("geometry", "A TOML file with these keys", "");
  return settings;
}

Simulation plan_simulation(const SimulationRequest& request, Watcher& watcher) {
  return planned(request, PhantomSource(request.phantom, request.phantom_array), watcher);
}

Simulation run_simulation(const SimulationRequest& request, Watcher& watcher) {
  const PhantomSource source(request.phantom, request.phantom_array);
  Simulation made = planned(request, source, watcher);
  (made.geometry.rows > 0 ? scan_stack : scan_slice)(request, source, made);
  if (!request.emission && !source.has_paper_scan()) {
    check_starvation(request, made, watcher);
  }
  return made;
}

}  // namespace suptomo
