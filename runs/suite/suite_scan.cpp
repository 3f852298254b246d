#include "runs/suite/suite_scan.hpp"

#include "io/open_file.hpp"
#include "runs/input/geometry_json.hpp"
#include "runs/input/scan_setting_list.hpp"
#include "runs/input/square_image.hpp"
#include "runs/simulation_files.hpp"
#include "runs/version.hpp"

namespace suptomo {
namespace {

constexpr int kept_scan_format = 1;

/// Stands for the files that a run reads from a simulated scan's folder.
std::string kept_files_checksum(const Path& folder) {
  std::string all;
  for (const char* name : {"sinogram.npy", "counts.npy", "phantom.npy", "geometry.toml"}) {
    all += input_checksum((folder / name).string());
  }
  return checksum(all);
}

}  // namespace

SuiteScan::SuiteScan(const Variant& variant, const Path& folder, const Path& out, Watcher& watcher)
    : scans_folder_(out / "scans") {
  const FlagList flags(variant, {"epsilon", "file", "reference"}, folder);
  const FlagList with_files(variant, {"epsilon"}, folder);
  settings_checksum_ = with_files.checksum();
  with_lines(variant, [&] {
    if (variant.find("file") == nullptr) {
      require(variant.find("reference") == nullptr,
              "reference is for a measured scan: give its file too");
      plan_simulated(flags, watcher);
    } else {
      measured_.file = (folder / variant.value_of("file")).string();
      reference_ = variant.find("reference") != nullptr
                       ? (folder / variant.value_of("reference")).string()
                       : "";
      plan_measured(flags, watcher);
    }
    identity_ = checksum(fmt::format("{} {} {} {}", identity_, settings_checksum_,
                                     with_files.files_checksum(), report_code));
  });
}

void SuiteScan::plan_simulated(const FlagList& flags, Watcher& watcher) {
  SimulationRequest& simulation = simulation_.emplace();
  flags.apply(settings_of(simulation));
  const Simulation plan = plan_simulation(simulation, watcher);
  geometry_ = plan.geometry;
  is_stack_ = plan.geometry.rows > 0;
  is_volume_ = simulation.geometry.settings().is_volume();
  grid_ = {plan.grid.plane, std::max(plan.grid.slices, 1)};
  window_ = plan.window;
}

void SuiteScan::plan_measured(const FlagList& flags, Watcher& watcher) {
  flags.apply(settings_of(measured_));
  const OpenedScan opened = open_scan(measured_, watcher);
  GeometrySettings settings = opened.settings;
  geometry_ = opened.geometry.thinned(measured_.geometry.every);
  is_volume_ = settings.is_volume();
  is_stack_ = is_volume_ || opened.slices_are_range;
  if (!reference_.empty()) {
    settings.slices = geometry_.cone ? settings.slices : geometry_.rows;
    std::ignore = is_stack_ ? read_square_volume(reference_, settings)
                            : read_square_image(reference_, settings);
    measured_.geometry.given.size = settings.size;
    measured_.geometry.given.slices =
        geometry_.cone ? settings.slices : measured_.geometry.given.slices;
  }
  const Grid plane = settings.grid(geometry_.plane);
  grid_ = is_volume_ ? settings.volume(geometry_, plane) : VolumeGrid{plane, geometry_.rows};
  // The geometry may come from files that no key names, and a scanner's frames lie beside its log.
  const Path file = split_file_and_name(measured_.file).file;
  const bool names_frames =
      opened.file.chosen().is_stack() && is_regular_file(file) && is_text_file(file);
  identity_ = to_text(stack_json(geometry_, grid_)) + input_checksum(measured_.file) +
              input_checksum(
                  ((is_directory(file) ? file : file.parent_path()) / "geometry.toml").string()) +
              (names_frames ? input_checksum(file.parent_path().string()) : "");
}

std::string SuiteScan::name(std::uint64_t seed) const {
  return fmt::format("{:.10}-seed{}", settings_checksum_, seed);
}

bool SuiteScan::has_tumors() const {
  return simulation_ && simulation_->phantom == "head" && !simulation_->emission && !is_stack_;
}

ScanRequest SuiteScan::request(std::uint64_t seed) const {
  if (!simulation_) {
    return measured_;
  }
  ScanRequest request;
  request.file =
      (scans_folder_ / name(seed) / (simulation_->flaws ? "counts.npy" : "sinogram.npy")).string();
  request.line_integrals = !simulation_->flaws;
  if (simulation_->flaws) {
    request.flat =
        fmt::to_string(simulation_->scanner.photons > 0 ? simulation_->scanner.photons : 1);
  }
  if (is_stack_) {
    request.slice = "all";
    request.slice_axis = 1;
    request.geometry.given.joint = simulation_->geometry.settings().joint;
  }
  return request;
}

std::string SuiteScan::prepare(std::uint64_t seed, Watcher& watcher) {
  if (!simulation_) {
    return reference_;
  }
  std::unique_lock finding(finding_lock_);
  std::mutex& simulating = simulating_[seed];
  finding.unlock();
  const std::scoped_lock lock(simulating);
  const Path folder = scans_folder_ / name(seed);
  const auto stamp = [&] {
    return Json{{"format", kept_scan_format},
                {"identity", identity_},
                {"files", kept_files_checksum(folder)}};
  };
  if (read_object(folder / "scan.json") != stamp()) {
    SimulationRequest request = *simulation_;
    request.scanner.seed = seed;
    write_simulation(folder, run_simulation(request, watcher));
    write_file(folder / "scan.json", to_text(stamp()));
  }
  return (folder / "phantom.npy").string();
}

}  // namespace suptomo
