#include "runs/simulation_files.hpp"

#include <map>

#include "core/require.hpp"
#include "io/formats/formats.hpp"
#include "io/picture.hpp"
#include "io/text.hpp"
#include "runs/volume_form.hpp"

namespace suptomo {

void write_simulation(const Path& folder, const Phantom& phantom, const Scan& scan,
                      std::optional<Window> window, const Vector& counts) {
  const Array image{phantom.grid, digitize(phantom)};
  const Array sinogram{scan.geometry.shape(), scan.sinogram};
  FileSet files;
  files.add(folder / "phantom.npy", npy_bytes(image));
  files.add(folder / "phantom.png",
            png_bytes(to_picture(image, window.value_or(automatic_window(image.values)))));
  files.add(folder / "sinogram.png",
            png_bytes(to_picture(sinogram, automatic_window(sinogram.values))));
  files.add(folder / "geometry.toml", geometry_file_text(scan.geometry, phantom.grid));
  files.add(folder / "sinogram.npy", npy_bytes(sinogram));
  if (counts.size() > 0) {
    files.add(folder / "counts.npy", npy_bytes({sinogram.shape, counts}));
  }
  files.commit();
}

void write_simulation(const Path& folder, const std::vector<Ellipsoid>& phantom,
                      const StackGeometry& geometry, const VolumeGrid& grid, const Vector& stack) {
  Vector volume(grid.voxels());
  if (geometry.cone) {
    volume = digitize(phantom, grid);
  }
  for (int slice = 0; !geometry.cone && slice < grid.slices;
       ++slice) {  // Each lies at its own row's height.
    volume.segment(slice * grid.plane.pixels(), grid.plane.pixels()) =
        digitize(phantom, {grid.plane, 1, (geometry.source_row() - slice) * geometry.row_pitch()});
  }
  const auto read = [&](int slice) -> Vector {
    return volume.segment(slice * grid.plane.pixels(), grid.plane.pixels());
  };
  const Array view{{geometry.rows, geometry.plane.rays}, stack.head(geometry.view_size())};
  FileSet files;
  add_npy(files, folder / "phantom.npy", {grid.slices, grid.plane.size, grid.plane.size}, volume);
  files.add(folder / "phantom.png", three_cuts(grid.plane, read, grid.slices, wide_window).first);
  files.add(folder / "sinogram.png", png_bytes(to_picture(view, automatic_window(view.values))));
  files.add(folder / "geometry.toml", geometry_file_text(geometry, grid, "cm"));
  add_npy(files, folder / "sinogram.npy",
          {geometry.plane.views(), geometry.rows, geometry.plane.rays}, stack);
  files.commit();
}

Flaws parse_flaws(std::string_view list) {
  const std::map<std::string_view, bool Flaws::*> fields = {
      {"rings", &Flaws::rings},           {"drift", &Flaws::drift},
      {"outliers", &Flaws::outliers},     {"metal", &Flaws::metal},
      {"truncation", &Flaws::truncation}, {"hardening", &Flaws::hardening}};
  Flaws flaws;
  if (list == "none") {
    return flaws;
  }
  for (const std::string_view word : split(list, ',')) {
    require(
        fields.contains(trim(word)),
        "--flaws is {}: give none, or a list of rings,drift,outliers,metal,truncation,hardening",
        excerpt(list));
    flaws.*fields.at(trim(word)) = true;
  }
  return flaws;
}

}  // namespace suptomo
