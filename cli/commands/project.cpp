#include <suptomo/operators.hpp>

#include "cli/numbers.hpp"
#include "cli/scan_flags.hpp"
#include "runs/square_image.hpp"

namespace suptomo {
namespace {

class ProjectCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command = add_command(program, "project", "Compute the line integrals of an image.",
                                    "scan/phantom.npy --views 60 --rays 345 --spacing 0.0752 "
                                    "--pixel 0.0376 --out projection.npy");
    command->add_option("IMAGE", image_, "A square image, with row 0 at the top")
        ->required()
        ->type_name("");
    add_number(*command, "--views", views_, "The number of views, unless the geometry gives it");
    add_number(*command, "--rays", rays_, "Rays in a view, unless the geometry gives it");
    command->add_option("--out", out_, "The sinogram: .npy or .tif")->required()->type_name("FILE");
    add_geometry_flags(*command, geometry_);
    return command;
  }

  ExitCode run(Console& console) override {
    GeometrySettings settings = geometry_.settings();
    const Vector image = read_square_image(image_, settings);
    settings.views = views_ ? views_ : settings.views;
    settings.rays = rays_ ? rays_ : settings.rays;
    require(settings.known_views() && settings.rays,
            "the sinogram's shape is not known: give --views and --rays");
    settings.views = views_ ? views_ : settings.known_views();
    const ScanGeometry geometry = geometry_.planned_scan(settings, console);
    const PixelProjector projector(geometry, settings.grid(geometry));
    write_array(out_, {projector.geometry().shape(), projector.forward(image)});
    return ExitCode::done;
  }

 private:
  std::string image_;
  std::optional<int> views_;
  std::optional<int> rays_;
  std::string out_;
  GeometryRequest geometry_;
};

}  // namespace

std::unique_ptr<Command> project_command() { return std::make_unique<ProjectCommand>(); }

}  // namespace suptomo
