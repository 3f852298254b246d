#include "cli/cluster.hpp"
#include "cli/run_flags.hpp"
#include "cli/setting_flags.hpp"
#include "runs/page/run_wording.hpp"
#include "runs/reconstruction.hpp"

namespace suptomo {
namespace {

ExitCode report_slices(const RunRecord& record, Console& console) {
  std::vector<Row> table;
  for (const PartRecord& entry : record.slices.value_or(std::vector<PartRecord>{})) {
    table.push_back({fmt::format("slice {}", entry.slice.value_or(0)),
                     std::string(to_string(entry.status)),
                     entry.residual ? fmt::format("Res {:.6g}", entry.residual.value_or(NAN)) : "",
                     fmt::format("TV {:.6g}", entry.tv.value_or(NAN))});
  }
  console.result(table);
  for (const Warning& warning : record.warnings) {
    console.warn(warning.message);
  }
  if (const std::optional<Warning> shortfall = shortfall_of_run(record)) {
    console.warn(shortfall->message);
  }
  return fell_short(record.status) ? ExitCode::epsilon_missed : ExitCode::done;
}

class ReconstructCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command = add_command(
        program, "reconstruct", "Reconstruct an image or a volume from a sinogram or from counts.",
        "scan/sinogram.npy --method paper --steering-steps 1 --out result");
    command
        ->add_option("SINOGRAM", request_.scan.file,
                     "NumPy, TIFF, HDF5, NeXus, MATLAB, MRC or text, or a folder of images")
        ->required()
        ->type_name("");
    run_.define(*command);
    add_flags(*command, settings_of(request_));
    cluster_.define(*command);
    return command;
  }

  ExitCode run(Console& console) override {
    const Recording recording = run_.recording();
    request_.scan.share = cluster_.share();
    ScanRun run(request_, recording, console);
    if (has_parts(run) || (run.scan().source.joined && cluster_.any_given())) {
      return run_parts(run, recording, console);
    }
    require(!cluster_.any_given(),
            "--shard, --gather and --slurm share out the slices of a stack: add --slice all");
    Console::catch_signals();
    return report_run(record_whole(run, recording, console), console);
  }

 private:
  ExitCode run_parts(ScanRun& run, const Recording& recording, Console& console) const {
    const std::vector<Job> jobs = part_jobs(run, recording);
    if (!cluster_.dispatch(jobs, recording.folder, console)) {
      return ExitCode::done;
    }
    if (const std::vector<std::string> missing = unfinished(jobs); !missing.empty()) {
      return console.conclude(
          missing,
          "the volume is not whole: give the command again, without --gather, to finish it");
    }
    const RunRecord record = gather_parts(run, recording);
    return record.slices ? report_slices(record, console) : report_run(record, console);
  }

  ReconstructionRequest request_;
  RunFlags run_;
  ClusterFlags cluster_;
};

}  // namespace

std::unique_ptr<Command> reconstruct_command() { return std::make_unique<ReconstructCommand>(); }

}  // namespace suptomo
