#include "runs/record/image_files.hpp"

#include <suptomo/prior_knowledge.hpp>

#include "io/text.hpp"

namespace suptomo {
namespace {

struct ImageFormat {
  std::string_view name;
  std::string_view file;
  void (*add)(FileSet&, const Path&, const SlicedImage&, const Encoding&);
};

/// NumPy's file is written apart, since the record has its checksum.
constexpr std::array<ImageFormat, 6> image_formats = {
    {{"npy", "image.npy", nullptr},
     {"tiff", "image.tif",
      [](FileSet& files, const Path& file, const SlicedImage& image, const Encoding& encoding) {
        add_tiff(files, file, image, encoding);
      }},
     {"tiff-folder", tiff_folder_name, add_tiff_folder},
     {"nrrd", "image.nrrd", add_nrrd},
     {"mrc", "image.mrc", add_mrc},
     {"hdf5", "image.h5", add_hdf5}}};

Encoding encoding_for(const ImageFormats& formats, const SlicedImage& image) {
  if (formats.bits == 32) {
    return {};
  }
  const auto [least, most] = formats.range ? *formats.range : image.extremes();
  return {formats.bits, {least, most > least ? most : least + 1 + std::abs(least)}};
}

}  // namespace

Settings settings_of(OutputRequest& request) {
  return {
      field_setting("write", request.write,
                    "The image's files, of npy,tiff,tiff-folder,nrrd,mrc,hdf5", "LIST"),
      field_setting("tiff", request.tiff, "Add tiff to --write"),
      field_setting("bits", request.bits, "Store integers in all but npy [32-bit floats]", "8|16"),
      field_setting("range", request.range,
                    "The values of the least and the greatest integer [the image's extremes]",
                    "LOW:HIGH")};
}

ImageFormats formats_of(const OutputRequest& request) {
  ImageFormats formats{.names = {}, .bits = request.bits.value_or(32)};
  for (const std::string_view word : split(request.write, ',')) {
    require(std::ranges::count(image_formats, trim(word), &ImageFormat::name) > 0,
            "--write is {}: give a list of npy,tiff,tiff-folder,nrrd,mrc,hdf5",
            excerpt(request.write));
    formats.names.emplace(trim(word));
  }
  if (request.tiff) {
    formats.names.emplace("tiff");
  }
  require(formats.bits == 8 || formats.bits == 16 || formats.bits == 32,
          "--bits is {}: give 8 or 16 for integers, or 32 for floats", formats.bits);
  require(formats.bits == 32 || formats.names != ImageFormats().names,
          "--bits would have no effect, since image.npy always holds floats: give --write another "
          "format");
  if (!request.range.empty()) {
    const auto [low, high] = parse_interval(request.range).value_or(std::pair(0, 0));
    require(low < high && std::isfinite(high - low),
            "--range is {}: give LOW:HIGH, with LOW below HIGH", excerpt(request.range));
    require(formats.bits < 32, "--range would have no effect: it needs --bits 8 or 16");
    formats.range = Window{low, high};
  }
  return formats;
}

void add_image_files(FileSet& files, const Path& folder, const ImageFormats& formats,
                     const SlicedImage& image, RunRecord& record) {
  const Encoding encoding = encoding_for(formats, image);
  for (const auto& [name, file, add] : image_formats) {
    if (!formats.names.contains(std::string(name))) {
      continue;
    }
    if (add != nullptr) {
      add(files, folder / file, image, encoding);
    } else {
      record.image_checksum = add_npy(files, folder / file, image);
    }
  }
  record.written.emplace(formats.names.begin(), formats.names.end());
  if (encoding.is_integer()) {
    record.bits = encoding.bits;
    record.range = {encoding.range.black, encoding.range.white};
  }
  if (const auto& materials = record.materials) {
    add_byte_npy(files, folder / "labels.npy", image,
                 [&](const Vector& slice) { return material_labels(slice, *materials); });
  }
}

std::vector<Path> image_files_in(const Path& folder, const std::vector<std::string>& names) {
  std::vector<Path> found;
  std::error_code ignored;
  for (const ImageFormat& format : image_formats) {
    const Path path = folder / format.file;
    if (std::ranges::count(names, format.name) == 0) {
      continue;
    }
    for (int slice = 0; exists(path / tiff_in_folder(slice), ignored); ++slice) {
      found.push_back(path / tiff_in_folder(slice));
    }
    if (is_regular_file(path, ignored)) {
      found.push_back(path);
    }
  }
  return found;
}

}  // namespace suptomo
