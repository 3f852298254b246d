#include <fmt/format.h>

#include "cli/scan_flags.hpp"
#include "io/matrix_market.hpp"

namespace suptomo {
namespace {

class InfoCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command =
        add_command(program, "info", "Say what a file holds, and how reconstruct would read it.",
                    "scan/sinogram.npy");
    command->add_option("FILE", scan_.file, "NumPy, TIFF, HDF5, MATLAB or text")
        ->required()
        ->type_name("");
    add_scan_flags(*command, scan_);
    return command;
  }

  ExitCode run(Console& console) override {
    if (is_matrix_market(scan_.file)) {
      const StoredMatrix matrix = read_matrix_market(scan_.file);
      console.result(
          std::vector<Row>{{"format", "Matrix Market, for suptomo solve"},
                           {"matrix", fmt::format("{} x {}, with {} nonzeros", matrix.rows(),
                                                  matrix.cols(), matrix.nonZeros())}});
      return ExitCode::done;
    }
    const DataFile file = open_data_file(scan_.file, scan_.dataset);
    std::vector<Row> table = {{"format", file.format}};
    for (const DatasetPointer& dataset : file.datasets) {
      const char* role = dataset == file.data   ? "data"
                         : dataset == file.flat ? "flat"
                         : dataset == file.dark ? "dark"
                                                : "array";
      table.push_back({role, dataset->description()});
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
  void describe_reading(const DataFile& file, Console& console, std::vector<Row>& table) const {
    if (!file.chosen().is_stack()) {
      const Table values = file.chosen().read();
      table.push_back({"stored values",
                       fmt::format("{:.6g} to {:.6g}", values.minCoeff<Eigen::PropagateNumbers>(),
                                   values.maxCoeff<Eigen::PropagateNumbers>())});
    }
    ScanInput input(scan_, console);
    const ScanGeometry& geometry = input.geometry();
    const Grid grid = input.grid();
    const int slice = input.slices()[input.slices().size() / 2];
    table.push_back(
        {"views", fmt::format("{}, from {:.6g} to {:.6g} degrees{}", geometry.views(),
                              geometry.angles.front().value, geometry.angles.back().value,
                              input.settings().angles ? "" : " (the default)")});
    table.push_back({"rays", fmt::format("{}, {:.6g} apart, with the axis at ray {:.6g}",
                                         geometry.rays, geometry.spacing, geometry.axis())});
    table.push_back(
        {"beam", geometry.fan
                     ? fmt::format("flat fan; source to axis {}, to detector {}",
                                   geometry.fan->source_distance, geometry.fan->detector_distance)
                     : "parallel"});
    table.push_back({"image", fmt::format("{0} x {0} pixels of {1:.6g}", grid.size, grid.pixel)});
    const Vector sinogram = input.sinogram(slice);
    table.push_back({"line integrals",
                     fmt::format("{:.6g} to {:.6g}{}, with mean {:.6g}", sinogram.minCoeff(),
                                 sinogram.maxCoeff(),
                                 file.chosen().is_stack() ? fmt::format(" in slice {}", slice) : "",
                                 sinogram.mean())});
  }

  ScanRequest scan_;
};

}  // namespace

std::unique_ptr<Command> info_command() { return std::make_unique<InfoCommand>(); }

}  // namespace suptomo
