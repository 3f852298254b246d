#include "cli/numbers.hpp"
#include "cli/setting_flags.hpp"
#include "io/formats/formats.hpp"
#include "io/open_file.hpp"
#include "io/system/memory.hpp"
#include "projector/stacks/stack_projector.hpp"
#include "runs/input/scan_setting_list.hpp"
#include "runs/input/square_image.hpp"

namespace suptomo {
namespace {

class ProjectCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command = add_command(program, "project", "Compute the line integrals of an image.",
                                    "scan/phantom.npy --views 60 --rays 345 --spacing 0.0752 "
                                    "--pixel 0.0376 --out projection.npy");
    command
        ->add_option("IMAGE", image_,
                     "A square image with row 0 at the top, or a volume of such slices")
        ->required()
        ->type_name("");
    add_number(*command, "--views", views_, "The number of views, unless the geometry gives it");
    add_number(*command, "--rays", rays_, "Rays in a view, unless the geometry gives it");
    command->add_option("--out", out_, "The sinogram: .npy or .tif")->required()->type_name("FILE");
    add_flags(*command, settings_of(geometry_));
    return command;
  }

  ExitCode run(Console& console) override {
    GeometrySettings settings = geometry_.settings();
    require(!geometry_.given.bin,
            "--bin is for reading data: give fewer --rays and a larger --spacing");
    const bool is_stack =
        settings.is_volume() || (settings.rows && open_data_file(image_).chosen().is_stack());
    require_stack_effect(geometry_.given, settings, is_stack);
    const Vector image =
        is_stack ? read_square_volume(image_, settings) : read_square_image(image_, settings);
    settings.views = views_ ? views_ : settings.views;
    settings.rays = rays_ ? rays_ : settings.rays;
    require(settings.known_views() && settings.rays,
            "the sinogram's shape is not known: give --views and --rays");
    settings.views = views_ ? views_ : settings.known_views();
    if (is_stack) {
      project_stack(image, settings, console);
      return ExitCode::done;
    }
    const Acquisition slice = geometry_.planned(settings, false, console);
    const auto projector = slice_system(slice, {slice.plane, settings.grid(slice.plane)});
    write_array(out_, {slice.plane.shape(), projector->forward(image)});
    return ExitCode::done;
  }

 private:
  void project_stack(const Vector& volume, GeometrySettings& settings, Console& console) const {
    const Path out = out_;
    const bool is_tiff = out.extension() == ".tif" || out.extension() == ".tiff";
    require(is_tiff || out.extension() == ".npy", "--out is {}: name a .npy or .tif file",
            excerpt(out_));
    settings.rows = settings.rows ? settings.rows : settings.slices;
    const Acquisition geometry = geometry_.planned(settings, true, console);
    const VolumeGrid grid = settings.volume(geometry, settings.grid(geometry.plane));
    require_memory_for(geometry.size() + 2 * grid.voxels());
    const Vector stack = suptomo::project_stack(geometry, grid, volume);
    FileSet files;
    if (is_tiff) {
      add_tiff(files, out,
               sliced_image(stack, {geometry.rows, geometry.plane.rays}, geometry.plane.views()));
    } else {
      add_npy(files, out, {geometry.plane.views(), geometry.rows, geometry.plane.rays}, stack);
    }
    files.commit();
  }

  std::string image_;
  std::optional<int> views_;
  std::optional<int> rays_;
  std::string out_;
  GeometryRequest geometry_;
};

}  // namespace

std::unique_ptr<Command> project_command() { return std::make_unique<ProjectCommand>(); }

}  // namespace suptomo
