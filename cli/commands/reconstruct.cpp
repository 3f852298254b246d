#include "cli/cluster.hpp"
#include "cli/numbers.hpp"
#include "cli/run_flags.hpp"
#include "cli/scan_flags.hpp"
#include "io/memory.hpp"
#include "runs/volume.hpp"
#include "runs/volume_run.hpp"
#include "tomography/volumes/volume_options.hpp"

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
  const auto short_slices = std::ranges::count_if(record.at("slices"), fell_short);
  if (short_slices > 0) {
    console.warn(fmt::format(
        "{} slices did not finish: give a larger --epsilon or --max-iterations", short_slices));
  }
  return short_slices > 0 ? ExitCode::epsilon_missed : ExitCode::done;
}

class ReconstructCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command = add_command(
        program, "reconstruct", "Reconstruct an image or a volume from a sinogram or from counts.",
        "scan/sinogram.npy --method paper --steering-steps 1 --out result");
    command
        ->add_option("SINOGRAM", scan_.file,
                     "NumPy, TIFF, HDF5, NeXus, MATLAB, MRC or text, or a folder of TIFFs")
        ->required()
        ->type_name("");
    run_.define(*command);
    add_scan_flags(*command, scan_);
    add_number(*command, "--blobs", flags_.blob_step,
               "Solve for blobs this far apart, and show them on the pixels")
        ->group("Geometry");
    command
        ->add_option("--correct", flags_.correct,
                     "Flaws to fit with the image: auto, none, or a list of "
                     "rings,drift,outliers,weights,truncation [auto; with --epsilon or another "
                     "method: none]")
        ->type_name("FLAWS")
        ->group("Method");
    command
        ->add_flag("--force", flags_.force, "Reconstruct although the data do not fit the geometry")
        ->group("Method");
    add_number(*command, "--memory", gigabytes_,
               "The most GB for --cone or --joint [what the machine or the job has]")
        ->group("Volumes");
    cluster_.define(*command);
    return command;
  }

  ExitCode run(Console& console) override {
    Recording recording = run_.recording();
    scan_.share = cluster_.share();
    ScanInput input(scan_, console);
    if (input.settings().is_whole()) {
      return run_whole(input, recording, console);
    }
    require(!gigabytes_, "--memory would have no effect on single slices: add --cone or --joint");
    const Grid grid = input.grid();
    const MethodOptions options =
        run_.options(flags_.blob_step ? blob_grid(grid, *flags_.blob_step) : grid);
    SliceProblems problems(input, grid, flags_, options, recording, console);
    if (input.is_volume()) {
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
    require(!flags_.blob_step, "--blobs is not offered for volumes: leave it out");
    require_positive("memory", gigabytes_.value_or(1));
    const MethodOptions options = run_.options(input.settings().grid(input.geometry()));
    require_offered_for_volumes(options, input.settings().cone.value_or(false));
    const StackInput stack(input, scan_, console);
    Console::catch_signals();
    return report_run(
        record_volume(stack, flags_, options, gigabytes_ ? *gigabytes_ * 1e9 : usable_memory(),
                      recording, console),
        console);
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

  ScanRequest scan_;
  RunFlags run_;
  ClusterFlags cluster_;
  CorrectionFlags flags_;
  std::optional<double> gigabytes_;
};

}  // namespace

std::unique_ptr<Command> reconstruct_command() { return std::make_unique<ReconstructCommand>(); }

}  // namespace suptomo
