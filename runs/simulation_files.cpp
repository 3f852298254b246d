#include "runs/simulation_files.hpp"

#include "io/drawing/picture.hpp"
#include "io/formats/formats.hpp"
#include "runs/record/pictures.hpp"

namespace suptomo {
namespace {

void add_slice_files(FileSet& files, const Path& folder, const Simulation& made) {
  const Array image{made.grid.plane, made.phantom};
  const Array sinogram{made.geometry.plane.shape(), made.sinogram};
  files.add(folder / "phantom.npy", npy_bytes(image));
  files.add(folder / "phantom.png",
            png_bytes(to_picture(image, made.window.value_or(automatic_window(image.values)))));
  files.add(folder / "sinogram.png",
            png_bytes(to_picture(sinogram, automatic_window(sinogram.values))));
  files.add(folder / "geometry.toml", geometry_file_text(made.geometry.plane, made.grid.plane));
  files.add(folder / "sinogram.npy", npy_bytes(sinogram));
  if (made.counts.size() > 0) {
    files.add(folder / "counts.npy", npy_bytes({sinogram.shape, made.counts}));
  }
}

void add_stack_files(FileSet& files, const Path& folder, const Simulation& made) {
  const Acquisition& geometry = made.geometry;
  const VolumeGrid& grid = made.grid;
  const Array view{{geometry.rows, geometry.plane.rays}, made.sinogram.head(geometry.view_size())};
  add_npy(files, folder / "phantom.npy", {grid.slices, grid.plane.size, grid.plane.size},
          made.phantom);
  files.add(folder / "phantom.png",
            volume_pictures(sliced_image(made.phantom, grid.plane, grid.slices), made.window).png);
  files.add(folder / "sinogram.png", png_bytes(to_picture(view, automatic_window(view.values))));
  files.add(folder / "geometry.toml", geometry_file_text(geometry, grid, "cm"));
  add_npy(files, folder / "sinogram.npy",
          {geometry.plane.views(), geometry.rows, geometry.plane.rays}, made.sinogram);
}

}  // namespace

void write_simulation(const Path& folder, const Simulation& made) {
  FileSet files;
  (made.geometry.rows > 0 ? add_stack_files : add_slice_files)(files, folder, made);
  files.commit();
}

}  // namespace suptomo
