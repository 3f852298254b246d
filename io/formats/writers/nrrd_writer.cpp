// NRRD, as 3D Slicer, ITK and Dragonfly read it: lines of text, an empty line, and the values. The
// header lists the fastest axis first.

#include <fmt/format.h>

#include <bit>

#include "io/formats/writers/writers.hpp"

namespace suptomo {

void add_nrrd(FileSet& files, const Path& file, const SlicedImage& image,
              const Encoding& encoding) {
  const Calibration& scale = image.calibration;
  add_nrrd(files, file, image, encoding, {scale.pixel, -scale.pixel, -scale.slice_spacing});
}

void add_nrrd(FileSet& files, const Path& file, const SlicedImage& image, const Encoding& encoding,
              std::array<double, 3> steps) {
  const Calibration& scale = image.calibration;
  const auto [x, y, z] = scale.first_voxel;
  std::string header =
      fmt::format("NRRD0004\ntype: {}\nencoding: raw\nendian: {}\n",
                  encoding.is_integer() ? fmt::format("uint{}", encoding.bits) : "float",
                  std::endian::native == std::endian::little ? "little" : "big");
  if (image.slices) {
    header += fmt::format(
        "dimension: 3\nsizes: {0} {1} {2}\nkinds: domain domain domain\nspace dimension: 3\n"
        "space directions: ({3},0,0) (0,{4},0) (0,0,{5})\nspace origin: ({6},{7},{8})\n",
        image.shape.columns, image.shape.rows, image.count(), steps[0], steps[1], steps[2], x, y,
        z);
  } else {
    header += fmt::format(
        "dimension: 2\nsizes: {0} {1}\nkinds: domain domain\nspace dimension: 2\n"
        "space directions: ({2},0) (0,{3})\nspace origin: ({4},{5})\n",
        image.shape.columns, image.shape.rows, steps[0], steps[1], x, y);
  }
  if (!scale.unit.empty()) {
    const std::string unit = fmt::format(" \"{}\"", scale.unit);
    header += "space units:" + unit + unit + (image.slices ? unit : "") + "\n";
  }
  if (encoding.is_integer()) {
    header += fmt::format("old min: {}\nold max: {}\n", encoding.range.black, encoding.range.white);
  }
  StagedStream stream(files, file);
  stream.write(header + "\n");
  finish_with_slices(stream, image, encoding);
}

}  // namespace suptomo
