#include <suptomo/methods.hpp>

#include "cli/setting_flags.hpp"
#include "experiments/visibility.hpp"
#include "runs/input/scan_setting_list.hpp"
#include "runs/input/square_image.hpp"
#include "runs/volume_run.hpp"

namespace suptomo {
namespace {

class EvaluateCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command =
        add_command(program, "evaluate", "Print an image's Res, TV and rms error as JSON.",
                    "result/image.npy --sinogram scan/sinogram.npy --truth scan/phantom.npy");
    command->add_option("IMAGE", image_, "A square image, or a volume with --cone or --joint")
        ->required()
        ->type_name("");
    command->add_option("--sinogram", scan_.file, "The data that it should fit")
        ->required()
        ->type_name("FILE");
    command->add_option("--truth", truth_, "The true image, for the rms error")->type_name("FILE");
    add_flags(*command, settings_of(scan_));
    return command;
  }

  ExitCode run(Console& console) override {
    ScanInput input(scan_, console);
    if (input.settings().is_volume()) {
      console.result(to_text(evaluate_whole(input, console)));
      return ExitCode::done;
    }
    require(!input.is_stack_of_slices(),
            "--slice is {}: evaluate takes one slice, or all with --joint", scan_.slice);
    GeometrySettings settings = input.settings();
    const Vector image = read_square_image(image_, settings);
    const PixelProjector projector(input.geometry(), settings.grid(input.geometry()));
    Json result = {
        {"residual", Residual(projector, input.sinogram(input.slices().front())).value(image)},
        {"tv", TotalVariation(projector.grid()).value(image)}};
    if (!truth_.empty()) {
      result["rmse"] = rms_difference(image, read_square_image(truth_, settings));
    }
    console.result(to_text(result));
    return ExitCode::done;
  }

 private:
  Json evaluate_whole(ScanInput& input, Console& console) const {
    GeometrySettings settings = input.settings();
    const Vector volume = read_square_volume(image_, settings);
    const StackInput stack(input, scan_, console);
    Json result = evaluate_volume(
        stack, {settings.grid(input.geometry()), settings.slices.value_or(0)}, volume);
    if (!truth_.empty()) {
      result["rmse"] = rms_difference(volume, read_square_volume(truth_, settings));
    }
    return result;
  }

  std::string image_;
  std::string truth_;
  ScanRequest scan_;
};

}  // namespace

std::unique_ptr<Command> evaluate_command() { return std::make_unique<EvaluateCommand>(); }

}  // namespace suptomo
