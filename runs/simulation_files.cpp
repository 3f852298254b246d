#include "runs/simulation_files.hpp"

#include <map>

#include "core/require.hpp"
#include "io/formats/formats.hpp"
#include "io/picture.hpp"
#include "io/text.hpp"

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
