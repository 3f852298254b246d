#include "runs/simulation_files.hpp"

#include "io/formats/formats.hpp"
#include "io/picture.hpp"

namespace suptomo {

void write_simulation(const Path& folder, const Phantom& phantom, const Scan& scan,
                      std::optional<Window> window) {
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
  files.commit();
}

}  // namespace suptomo
