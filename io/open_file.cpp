// Opens a file by the reader of its format. The readers themselves know only DataFile.

#include "io/open_file.hpp"

#include <fstream>

#include "core/require.hpp"
#include "io/formats/images/images.hpp"
#include "io/formats/matrix_market.hpp"
#include "io/system/memory.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

enum class Format { npy, npz, image, matlab, hdf5, mrc, gzip, text };

Format format_of(const Path& file) {
  const std::string head = read_start(file, 1024);
  const auto has = [&](std::string_view magic, std::size_t at = 0) {
    return head.size() >= at && std::string_view(head).substr(at).starts_with(magic);
  };
  if (has("\x93NUM")) {
    return Format::npy;
  }
  if (image_opener(head) != nullptr) {
    return Format::image;
  }
  if (has("MATLAB") && (has("IM", 126) || has("MI", 126))) {
    return Format::matlab;
  }
  if (has("PK\3\4") || has("\x1f\x8b")) {
    return has("PK") ? Format::npz : Format::gzip;
  }
  // A block of the user's own may come before the signature of HDF5.
  std::string signature(8, '\0');
  std::ifstream stream(file, std::ios::binary);
  for (Index at = 0; stream.seekg(at).read(signature.data(), 8);
       at = std::max<Index>(2 * at, 512)) {
    if (signature == "\x89HDF\r\n\x1a\n") {
      return Format::hdf5;
    }
  }
  return looks_like_mrc(head, file) ? Format::mrc
         : looks_like_mat4(head)    ? Format::matlab
                                    : Format::text;
}

DataFile open_by_contents(const Path& file, const std::string& dataset, Expect expect) {
  switch (format_of(file)) {
    case Format::npy:
      return open_npy(file);
    case Format::npz:
      return open_npz(file, dataset);
    case Format::image:
      return image_opener(read_start(file, 1024))(file);
    case Format::matlab:
      return open_matlab(file, dataset);
    case Format::hdf5:
      return open_hdf5(file, dataset);
    case Format::mrc:
      return open_mrc(file);
    case Format::gzip:
      refuse("is packed with gzip: unpack it");
    case Format::text:
      break;
  }
  require(!is_matrix_market(file), "is a Matrix Market file: give it to 'suptomo solve'");
  require(file.extension() != ".npy",
          "is not a NumPy file, or is truncated: save it with numpy.save");
  return open_text(read_file(file), expect);
}

bool is_series(const Path& file) {
  std::error_code ignored;
  return is_directory(file, ignored) ||
         (!exists(file, ignored) &&
          file.filename().string().find_first_of("*?[") != std::string::npos);
}

}  // namespace

bool is_text_file(const Path& file) {
  check_readable(file);
  return format_of(file) == Format::text;
}

DataFile open_data_file(const Path& file, const std::string& dataset, Expect expect) {
  const bool series = is_series(file);
  if (!series) {
    check_readable(file);
  }
  DataFile opened = naming(file, [&] {
    if (const std::optional<Path> description = scanner_file_at(file)) {
      return open_scanner_files(*description, dataset);
    }
    return series ? open_image_series(file, dataset) : open_by_contents(file, dataset, expect);
  });
  opened.path = file;
  if (opened.datasets.size() == 1 && opened.datasets.front()->name().empty()) {
    require(dataset.empty(), "{}: a {} file holds one array, without a name: leave out --dataset",
            file.string(), opened.format);
    opened.data = opened.datasets.front();
  }
  if (opened.data && !opened.angles && opened.angles_problem.empty() && opened.times.frames == 0) {
    opened.angles_are_guessed = true;
    opened.try_angles([&] { return angles_among_arrays(opened); });
  }
  return opened;
}

Array read_array(const Path& file, const std::string& dataset) {
  const DataFile opened = open_data_file(file, dataset);
  Dataset& data = opened.chosen();
  return naming(file, [&] {
    require(!data.is_stack() || data.shape()[0] == 1,
            "holds a stack ({}), where one image is needed: save one slice", data.description());
    return to_array(data.read());
  });
}

std::pair<std::array<int, 3>, Vector> read_volume(Dataset& data) {
  const Array first = to_array(data.read());
  const Index planes = data.is_stack() ? data.shape()[0] : 1;
  require_memory_for(planes * first.shape.size());
  Vector values(planes * first.shape.size());
  for (Index plane = 0; plane < planes; ++plane) {
    values.segment(plane * first.shape.size(), first.shape.size()) =
        to_array(data.read(0, plane)).values;
  }
  return {std::array{static_cast<int>(planes), first.shape.rows, first.shape.columns},
          std::move(values)};
}

std::pair<std::array<int, 3>, Vector> read_volume(const Path& file) {
  const DataFile opened = open_data_file(file);
  Dataset& data = opened.chosen();
  return naming(file, [&] { return read_volume(data); });
}

void write_array(const Path& file, const Array& array) {
  require_size("the array", array.values, array.shape.size());
  FileSet files;
  if (file.extension() == ".tif" || file.extension() == ".tiff") {
    add_tiff(files, file, sliced_image(array.values, array.shape));
  } else {
    files.add(file, npy_bytes(array));
  }
  files.commit();
}

}  // namespace suptomo
