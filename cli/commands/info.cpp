#include <fmt/format.h>

#include <suptomo/machine.hpp>

#include "cli/setting_flags.hpp"
#include "io/formats/matrix_market.hpp"
#include "io/open_file.hpp"
#include "io/system/memory.hpp"
#include "projector/stacks/view_vectors.hpp"
#include "runs/reconstruction.hpp"
#include "runs/run_estimate.hpp"

namespace suptomo {
namespace {

class InfoCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command = add_command(
        program, "info",
        "Say what a file holds, how reconstruct would read it, and what that would take.",
        "scan/sinogram.npy");
    command->add_option("FILE", scan_.file, "Any file or folder that reconstruct or solve reads")
        ->required()
        ->type_name("");
    command
        ->add_option("--write-vectors", vectors_file_, "Write the geometry as --vectors takes it")
        ->type_name("FILE");
    add_flags(*command, settings_of(request_));
    return command;
  }

  ExitCode run(Console& console) override {
    if (std::error_code ignored;
        std::filesystem::is_regular_file(scan_.file, ignored) && is_matrix_market(scan_.file)) {
      const StoredMatrix matrix = read_matrix_market(scan_.file);
      console.result(
          std::vector<Row>{{"format", "Matrix Market, for suptomo solve"},
                           {"matrix", fmt::format("{} x {}, with {} nonzeros", matrix.rows(),
                                                  matrix.cols(), matrix.nonZeros())}});
      return ExitCode::done;
    }
    const DataFile file = open_data_file(scan_.file, scan_.dataset, Expect::sinogram);
    scan_.share.reset();
    if (!vectors_file_.empty()) {
      write_vectors();
    }
    std::vector<Row> table = {{"format", file.format}};
    std::set<std::string> shown;
    for (const auto& [role, dataset] :
         {std::pair("data", file.data), std::pair("flat", file.flat),
          std::pair("later flat", file.flat_after), std::pair("dark", file.dark)}) {
      if (dataset) {
        table.push_back({role, dataset->description()});
        shown.insert(dataset->identity());
      }
    }
    for (const DatasetPointer& dataset : distinct(file.datasets)) {
      if (!shown.contains(dataset->identity())) {
        table.push_back(
            {dataset->problem().empty() ? "array" : "unreadable", dataset->description()});
      }
    }
    try {
      describe_reading(file, console, table);
    } catch (const InputError& error) {
      table.push_back({"not usable as it is", error.what()});
    }
    console.result(table);
    return ExitCode::done;
  }

 private:
  /// The lines are those of the views that are used, and of the whole detector before binning.
  void write_vectors() const {
    Watcher silent;
    const ScanInput input(open_scan(scan_, silent), silent);
    write_file(vectors_file_,
               vectors_text(to_vectors(input.measured_geometry(), input.source().joined)));
  }

  static std::string orbit_in_words(const Orbit& orbit) {
    std::vector<std::string> parts;
    for (const auto& [applies, words] :
         {std::pair<bool, std::string>(!orbit.poses.empty(),
                                       "free vectors, of which the lines above give the means"),
          {orbit.feed != 0, fmt::format("a helix that rises by {:.6g} in a turn", orbit.feed)},
          {orbit.lean.value != 0, fmt::format("a lean of {:.6g} degrees", orbit.lean.value)},
          {orbit.curved, "a curved detector"}}) {
      if (applies) {
        parts.push_back(words);
      }
    }
    return fmt::to_string(fmt::join(parts, "; "));
  }

  void describe_reading(const DataFile& file, Console& console, std::vector<Row>& table) const {
    const Dataset& data = file.chosen();
    // A table that is past a limit is not read, so that the limit can be named.
    if (!data.is_stack() && data.shape().back() <= max_views && data.shape().front() <= max_views) {
      const Table values = file.chosen().read();
      table.push_back({"stored values",
                       fmt::format("{:.6g} to {:.6g}", values.minCoeff<Eigen::PropagateNumbers>(),
                                   values.maxCoeff<Eigen::PropagateNumbers>())});
    }
    try {
      const ScanRun run(request_, {}, console);
      describe_scan(run.input(), table);
      describe_costs(run, table);
    } catch (const InputError& error) {
      // A scan that cannot be reconstructed as it is asked for may still be read.
      Watcher silent;
      describe_scan(ScanInput(open_scan(scan_, silent), silent), table);
      table.push_back({"not usable as it is", error.what()});
    }
  }

  static void describe_costs(const ScanRun& run, std::vector<Row>& table) {
    const std::size_t slabs = run.memory().slabs.size();
    table.push_back({"memory", fmt::format("about {}{}", bytes_in_words(run.memory().bytes),
                                           slabs > 1 ? fmt::format(", in {} slabs", slabs)
                                           : run.input().is_stack_of_slices()
                                               ? " for each slice that is under way"
                                               : "")});
    const std::optional<double> seconds = likely_seconds(run);
    table.push_back(
        {"time", seconds ? fmt::format("roughly {} on {} threads, without waiting for the disk",
                                       seconds_in_words(*seconds), threads())
                 : run.scan().source.geometry.is_circle()
                     ? "not known, since it depends on the iterations that the method needs"
                     : "not known for this orbit"});
  }

  static void describe_scan(const ScanInput& input, std::vector<Row>& table) {
    const bool is_volume = input.settings().is_volume();
    const Acquisition& whole = input.source().geometry;
    const ScanGeometry& geometry = whole.plane;
    const VolumeGrid volume = input.grid();
    const Grid& grid = volume.plane;
    const int slice = input.opened().slices[whole.rows / 2];
    table.push_back(
        {"views", fmt::format("{}, from {:.6g} to {:.6g} degrees{}", geometry.views(),
                              geometry.angles.front().value, geometry.angles.back().value,
                              input.settings().angles ? "" : " (the default)")});
    table.push_back({"rays", fmt::format("{}, {:.6g} apart, with the axis at ray {:.6g}",
                                         geometry.rays, geometry.spacing, geometry.axis())});
    if (is_volume) {
      table.push_back({"rows", fmt::format("{}, {:.6g} apart, with the source's plane at row "
                                           "{:.6g} and a tilt of {:.3g} degrees",
                                           whole.rows, whole.row_pitch(), whole.source_row(),
                                           whole.tilt.value)});
    }
    if (const int bin = input.settings().bin.value_or(1); bin > 1) {
      table.push_back(
          {"binning", fmt::format("each of those averages {0} x {0} detector pixels", bin)});
    }
    table.push_back({"beam", geometry.fan ? fmt::format("{}; source to axis {}, to detector {}",
                                                        whole.cone           ? "cone"
                                                        : whole.orbit.curved ? "fan"
                                                                             : "flat fan",
                                                        geometry.fan->source_distance,
                                                        geometry.fan->detector_distance)
                                          : "parallel"});
    if (!whole.is_circle()) {
      table.push_back({"orbit", orbit_in_words(whole.orbit)});
    }
    table.push_back(
        is_volume
            ? Row{"volume", fmt::format("{0} slices of {1} x {1} voxels of {2:.6g}", volume.slices,
                                        grid.size, grid.pixel)}
            : Row{"image", fmt::format("{0} x {0} pixels of {1:.6g}", grid.size, grid.pixel)});
    const Vector sinogram = input.sinogram(whole.rows / 2);
    table.push_back(
        {"line integrals",
         fmt::format(
             "{:.6g} to {:.6g}{}, with mean {:.6g}", sinogram.minCoeff(), sinogram.maxCoeff(),
             input.opened().file.chosen().is_stack() ? fmt::format(" in slice {}", slice) : "",
             sinogram.mean())});
  }

  std::string vectors_file_;
  ReconstructionRequest request_{.diagnoses = false};
  ScanRequest& scan_ = request_.scan;
};

}  // namespace

std::unique_ptr<Command> info_command() { return std::make_unique<InfoCommand>(); }

}  // namespace suptomo
