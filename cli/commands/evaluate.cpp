#include <suptomo/methods.hpp>

#include "cli/numbers.hpp"
#include "cli/setting_flags.hpp"
#include "runs/evaluation.hpp"
#include "runs/input/scan_setting_list.hpp"
#include "runs/input/square_image.hpp"

namespace suptomo {
namespace {

class EvaluateCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command =
        add_command(program, "evaluate",
                    "Print an image's Res and TV, and its distance from the truth, as JSON.",
                    "result/image.npy --sinogram scan/sinogram.npy --truth scan/phantom.npy");
    command->add_option("IMAGE", image_, "A square image, or a volume with --cone or --joint")
        ->required()
        ->type_name("");
    command->add_option("--sinogram", scan_.file, "The data that it should fit")
        ->required()
        ->type_name("FILE");
    command->add_option("--truth", truth_, "The true image, for the errors, PSNR and SSIM")
        ->type_name("FILE");
    add_number(*command, "--tumors", tumors_,
               "The seed of a simulated head, for the detectability of its small tumors");
    add_flags(*command, settings_of(scan_));
    return command;
  }

  ExitCode run(Console& console) override {
    const ScanInput input(open_scan(scan_, console), console);
    require_one_image(input);
    GeometrySettings settings = input.settings();
    const auto read = [&](const std::string& file) {
      return settings.is_volume() ? read_square_volume(file, settings)
                                  : read_square_image(file, settings);
    };
    const Vector image = read(image_);
    const int size = settings.size.value_or(0);
    console.result(
        to_text(evaluate({{settings.is_volume() ? settings.slices.value_or(1) : 1, size, size},
                          image,
                          truth_.empty() ? Vector() : read(truth_),
                          tumors_},
                         &input)));
    return ExitCode::done;
  }

 private:
  std::string image_;
  std::string truth_;
  std::optional<std::uint64_t> tumors_;
  ScanRequest scan_;
};

}  // namespace

std::unique_ptr<Command> evaluate_command() { return std::make_unique<EvaluateCommand>(); }

}  // namespace suptomo
