#include "cli/numbers.hpp"
#include "cli/scan_flags.hpp"
#include "io/memory.hpp"
#include "runs/simulation_files.hpp"

namespace suptomo {
namespace {

class SimulateCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command =
        add_command(program, "simulate", "Simulate a scan of a phantom. Lengths are in cm.",
                    "--seed 2 --views 180 --photons 2e4 --out scan");
    command->add_option("--out", out_, "The folder for the phantom, the sinogram and geometry.toml")
        ->required()
        ->type_name("DIR");
    command->add_option("--phantom", phantom_, "Herman's head, or a chest of high contrast")
        ->type_name("head|chest")
        ->default_str(phantom_);
    add_number(*command, "--seed", scanner_.seed, "Of the tumors, the texture and the noise");
    add_number(*command, "--photons", scanner_.photons, "Entering along each ray; 0 for no noise");
    add_number(*command, "--scatter", scanner_.scatter,
               "The fraction that the neighboring detectors count");
    command
        ->add_option(
            "--flaws", flaws_,
            "A list of rings,drift,outliers,metal,truncation,hardening; writes counts.npy too")
        ->type_name("FLAWS");
    const ScanGeometry sparse = sparse_geometry();
    add_number(*command, "--views", views_, "The number of views")
        ->default_str(fmt::to_string(sparse.views()));
    add_number(*command, "--rays", rays_, "Rays in a view")
        ->default_str(fmt::to_string(sparse.rays));
    add_geometry_flags(*command, geometry_);
    command->get_option("--cone")->description(
        "Scan a head of ellipsoids in a cone beam [128 rays and rows, 0:360, distances 60 and 90]");
    command->get_option("--rows")->description(
        "Detector rows; without --cone, a stack of slices through those ellipsoids");
    command->get_option("--geometry")->description("A TOML file with these keys");
    command->get_option("--spacing")
        ->description("Detector pitch")
        ->default_str(fmt::to_string(sparse.spacing));
    command->get_option("--size")
        ->description("Pixels a side")
        ->default_str(fmt::to_string(head_grid.size));
    command->get_option("--pixel")->description(
        fmt::format("Pixel side [{} at the default size]", head_grid.pixel));
    return command;
  }

  ExitCode run(Console& console) override {
    require(phantom_ == "head" || phantom_ == "chest", "--phantom is {}: give head or chest",
            excerpt(phantom_));
    require(!out_.empty(), "--out is empty: name a folder");
    scanner_.validate();
    const ScanGeometry sparse = sparse_geometry();
    GeometrySettings settings = geometry_.settings();
    require(!geometry_.given.bin,
            "--bin is for reading data: give fewer --rays and a larger --spacing");
    if (settings.is_whole() || settings.rows) {
      simulate_stack(settings, console);
      return ExitCode::done;
    }
    require_stack_effect(geometry_.given, settings, false);
    settings.views = views_.value_or(settings.known_views().value_or(sparse.views()));
    settings.rays = rays_.value_or(settings.rays.value_or(sparse.rays));
    settings.spacing = settings.spacing.value_or(sparse.spacing);
    settings.size = settings.size.value_or(head_grid.size);
    settings.pixel = settings.pixel.value_or(
        head_grid.pixel * (static_cast<double>(head_grid.size) / settings.size.value_or(1)));
    const ScanGeometry geometry = geometry_.planned_scan(settings, console);
    const Grid grid = settings.grid(geometry);
    const bool head = phantom_ == "head";
    const Phantom phantom =
        head ? head_phantom({.seed = scanner_.seed, .grid = grid}) : chest_phantom(grid);
    const FlawedSimulation made =
        simulate_flawed(phantom, geometry, scanner_, parse_flaws(flaws_.value_or("none")));
    write_simulation(out_, made.phantom, made.scan,
                     head ? std::optional(narrow_window) : std::nullopt,
                     flaws_ ? made.counts : Vector());
    if (flaws_) {
      console.note(fmt::format("reconstruct counts.npy with --flat {}", made.flat));
    }
    return ExitCode::done;
  }

 private:
  /// By default the detector and the grid just hold the head of ellipsoids.
  void simulate_stack(GeometrySettings& settings, Console& console) const {
    constexpr int usual_rays = 128;
    constexpr FanBeam usual_cone{60, 90};
    require(
        phantom_ == "head" && !flaws_,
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
    settings.views = views_.value_or(settings.known_views().value_or(sparse_geometry().views()));
    settings.rays = rays_.value_or(settings.rays.value_or(settings.size.value_or(usual_rays)));
    const int rays = settings.rays.value_or(1);
    settings.rows = settings.rows.value_or(rays);
    settings.spacing =
        settings.spacing.value_or(magnification * width / rays /
                                  std::sqrt(std::max(1 - std::pow(width / 2 / source, 2), 0.1)));
    settings.size = settings.size.value_or(rays);
    settings.pixel = settings.pixel.value_or(width / settings.size.value_or(1));
    const StackGeometry geometry = geometry_.planned_stack(settings, console);
    const VolumeGrid grid = settings.volume(geometry, settings.grid(geometry.plane));
    require_memory_for(geometry.size() + grid.voxels());
    write_simulation(out_, ellipsoid_head(), geometry, grid,
                     simulate(ellipsoid_head(), geometry, scanner_));
  }

  std::string out_;
  std::string phantom_ = "head";
  std::optional<std::string> flaws_;
  ScannerOptions scanner_;
  std::optional<int> views_;
  std::optional<int> rays_;
  GeometryRequest geometry_;
};

}  // namespace

std::unique_ptr<Command> simulate_command() { return std::make_unique<SimulateCommand>(); }

}  // namespace suptomo
