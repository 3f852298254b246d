#include "cli/run_flags.hpp"
#include "cli/setting_flags.hpp"
#include "runs/center_trials.hpp"

namespace suptomo {
namespace {

class CenterCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command = add_command(
        program, "center", "Reconstruct one slice for each of several centers, to leaf through.",
        "scan/sinogram.npy --centers 168:176:0.5 --out centers");
    command->add_option("DATA", request_.scan.file, "Any file or folder that reconstruct reads")
        ->required()
        ->type_name("");
    command->add_option("--out", out_, "The folder for the pictures, centers.npy and centers.csv")
        ->required()
        ->type_name("DIR");
    command
        ->add_option("--window", window_, "Black and white of the pictures [from the middle one]")
        ->type_name("LO:HI");
    add_flags(*command, settings_of(request_));
    return command;
  }

  ExitCode run(Console& console) override {
    require(!out_.empty(), "--out is empty: name a folder");
    const std::optional<Window> window = parse_window(window_);
    const CenterTrials trials = try_centers(request_, console);
    Console::catch_signals();
    write_center_trials(out_, trials, window, console);
    console.result(fmt::format(
        "{} slices, for the centers from {} to {}: give the sharpest one's as --center\n",
        trials.centers.size(), trials.centers.front(), trials.centers.back()));
    return ExitCode::done;
  }

 private:
  CenterRequest request_;
  std::string out_;
  std::string window_;
};

}  // namespace

std::unique_ptr<Command> center_command() { return std::make_unique<CenterCommand>(); }

}  // namespace suptomo
