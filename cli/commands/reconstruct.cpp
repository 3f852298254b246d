#include "cli/numbers.hpp"
#include "runs/volume.hpp"

namespace suptomo {
namespace {

class ReconstructCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command =
        add_command(program, "reconstruct", "Reconstruct an image from a sinogram or from counts.",
                    "scan/sinogram.npy --method paper --steering-steps 1 --out result");
    command
        ->add_option("SINOGRAM", scan_.file, "NumPy, TIFF, HDF5, MATLAB or text; one row per view")
        ->required()
        ->type_name("");
    run_.define(*command);
    scan_.define(*command);
    add_number(*command, "--blobs", blob_step_,
               "Solve for blobs this far apart, and show them on the pixels")
        ->group("Geometry");
    cluster_.define(*command);
    return command;
  }

  ExitCode run(Console& console) override {
    Recording recording = run_.recording();
    ScanInput input(scan_, console);
    const Grid grid = input.settings().grid(input.geometry());
    const MethodOptions options = run_.options(blob_step_ ? blob_grid(grid, *blob_step_) : grid);
    const auto problem = [&](const Vector& sinogram) {
      return ScanProblem{input.geometry(), grid, sinogram, blob_step_};
    };
    if (input.is_volume()) {
      return reconstruct_volume(input, problem, options, recording, cluster_, console);
    }
    require(!cluster_.any_given(),
            "--shard, --gather and --slurm share out the slices of a stack: add --slice all");
    const int slice = input.slices().front();
    const Vector sinogram = input.sinogram(slice);
    recording.source = input.description(slice);
    Console::catch_signals();
    return report_run(record_run(problem(sinogram), options, recording, console), console);
  }

 private:
  ScanFlags scan_;
  RunFlags run_;
  ClusterFlags cluster_;
  std::optional<double> blob_step_;
};

}  // namespace

std::unique_ptr<Command> reconstruct_command() { return std::make_unique<ReconstructCommand>(); }

}  // namespace suptomo
