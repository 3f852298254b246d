#include "cli/setting_flags.hpp"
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
    add_flags(*command, settings_of(request_));
    return command;
  }

  ExitCode run(Console& console) override {
    require(!out_.empty(), "--out is empty: name a folder");
    const Simulation made = run_simulation(request_, console);
    write_simulation(out_, made);
    if (made.counts.size() > 0) {
      console.note(fmt::format("reconstruct counts.npy with --flat {}", made.flat));
    }
    return ExitCode::done;
  }

 private:
  std::string out_;
  SimulationRequest request_;
};

}  // namespace

std::unique_ptr<Command> simulate_command() { return std::make_unique<SimulateCommand>(); }

}  // namespace suptomo
