#include "cli/cluster.hpp"
#include "cli/run_flags.hpp"
#include "cli/setting_flags.hpp"
#include "runs/page/run_wording.hpp"
#include "runs/reconstruction.hpp"
#include "runs/volume.hpp"

namespace suptomo {
namespace {

ExitCode report_volume(const Json& record, Console& console) {
  std::vector<Row> table;
  for (const Json& entry : record.at("slices")) {
    table.push_back({fmt::format("slice {}", entry.value("slice", 0)), entry.value("status", ""),
                     fmt::format("Res {:.6g}", entry.value("residual", 0.0)),
                     fmt::format("TV {:.6g}", entry.value("tv", 0.0))});
  }
  console.result(table);
  for (const Json& warning : record.at("warnings")) {
    console.warn(warning.value("message", ""));
  }
  if (const std::optional<Warning> shortfall = shortfall_of_run(record)) {
    console.warn(shortfall->message);
  }
  return fell_short(record) ? ExitCode::epsilon_missed : ExitCode::done;
}

class ReconstructCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command = add_command(
        program, "reconstruct", "Reconstruct an image or a volume from a sinogram or from counts.",
        "scan/sinogram.npy --method paper --steering-steps 1 --out result");
    command
        ->add_option("SINOGRAM", request_.scan.file,
                     "NumPy, TIFF, HDF5, NeXus, MATLAB, MRC or text, or a folder of TIFFs")
        ->required()
        ->type_name("");
    run_.define(*command);
    add_flags(*command, settings_of(request_));
    cluster_.define(*command);
    return command;
  }

  ExitCode run(Console& console) override {
    Recording recording = run_.recording();
    request_.scan.share = cluster_.share();
    ScanInput input(request_.scan, console);
    if (input.settings().is_volume()) {
      return run_whole(input, recording, console);
    }
    const Grid grid = input.grid();
    const MethodOptions options = slice_recipe(request_, grid);
    SliceProblems problems(input, grid, request_.flags, options, recording, console);
    if (input.is_stack_of_slices()) {
      return run_volume(slice_jobs(input, problems, options, recording), input.slices(), problems,
                        recording, console);
    }
    require(!cluster_.any_given(),
            "--shard, --gather and --slurm share out the slices of a stack: add --slice all");
    const int slice = input.slices().front();
    recording.source = problems.description(slice);
    return problems.with_problem(slice, [&](const ScanProblem& problem) {
      Console::catch_signals();
      return report_run(record_run(problem, options, recording, console), console);
    });
  }

 private:
  ExitCode run_whole(ScanInput& input, const Recording& recording, Console& console) const {
    require(!cluster_.any_given(),
            "--shard, --gather and --slurm share out single slices, and this volume is one run: "
            "leave them out");
    Console::catch_signals();
    return report_run(record_whole_stack(input, request_, recording, console), console);
  }

  ExitCode run_volume(const std::vector<Job>& jobs, const std::vector<int>& slices,
                      SliceProblems& problems, const Recording& recording, Console& console) const {
    if (!cluster_.dispatch(jobs, recording.folder, console)) {
      return ExitCode::done;
    }
    if (const std::vector<std::string> missing = unfinished(jobs); !missing.empty()) {
      return console.conclude(
          missing,
          "the volume is not whole: give the command again, without --gather, to finish it");
    }
    return report_volume(gather_volume(slices, problems, recording), console);
  }

  ReconstructionRequest request_;
  RunFlags run_;
  ClusterFlags cluster_;
};

}  // namespace

std::unique_ptr<Command> reconstruct_command() { return std::make_unique<ReconstructCommand>(); }

}  // namespace suptomo
