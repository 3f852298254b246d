#include "io/data_file.hpp"

#include <fstream>
#include <map>
#include <set>

#include "core/require.hpp"
#include "io/formats/file_series.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/matrix_market.hpp"
#include "io/system/memory.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

using namespace std::string_view_literals;

enum class Format { npy, npz, tiff, matlab, hdf5, mrc, gzip, text };

Format format_of(const Path& file) {
  const std::string head = read_start(file, 1024);
  const auto has = [&](std::string_view magic, std::size_t at = 0) {
    return head.size() >= at && std::string_view(head).substr(at).starts_with(magic);
  };
  if (has("\x93NUM")) {
    return Format::npy;
  }
  if (has("II*\0"sv) || has("MM\0*"sv) || has("II+\0"sv) || has("MM\0+"sv)) {
    return Format::tiff;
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
    case Format::tiff:
      return open_tiff(file);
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

bool is_named_like_data(const Dataset& array) {
  const std::vector<std::string> words = lower_case_words(array.leaf());
  return std::ranges::any_of(words, [](const std::string& word) {
    return word == "data" || word == "exchange" || word == "entry" || word == "detector" ||
           word.starts_with("sino") || word.starts_with("proj") || word == "images";
  });
}

/// Takes the one array that is not named like a flat or a dark field for counts, with those as its
/// fields.
void choose_among_fields(const std::vector<DatasetPointer>& arrays, DataFile& opened) {
  std::map<FileSeries::Role, std::vector<DatasetPointer>> by_role;
  for (const DatasetPointer& each : arrays) {
    by_role[role_by_name(each->leaf())].push_back(each);
  }
  using enum FileSeries::Role;
  if (by_role[projections].size() != 1 || by_role[flats].size() != 1 || by_role[darks].size() > 1) {
    return;
  }
  opened.data = by_role[projections].front();
  opened.flat = by_role[flats].front();
  opened.dark = by_role[darks].empty() ? nullptr : by_role[darks].front();
  opened.notes.push_back(fmt::format(
      "{} is taken for the flat field{}", opened.flat->name(),
      opened.dark ? fmt::format(", and {} for the dark one", opened.dark->name()) : ""));
}

}  // namespace

bool is_text_file(const Path& file) {
  check_readable(file);
  return format_of(file) == Format::text;
}

NamedArray split_file_and_name(const std::string& text) {
  std::error_code ignored;
  const std::size_t colon = text.rfind(':');
  if (colon == std::string::npos || std::filesystem::exists(text, ignored) ||
      !std::filesystem::exists(text.substr(0, colon), ignored)) {
    return {text};
  }
  return {text.substr(0, colon), text.substr(colon + 1)};
}

std::vector<DatasetPointer> distinct(const std::vector<DatasetPointer>& arrays) {
  std::set<std::string> seen;
  std::vector<DatasetPointer> kept;
  std::ranges::copy_if(arrays, std::back_inserter(kept), [&](const DatasetPointer& each) {
    return seen.insert(each->identity()).second;
  });
  return kept;
}

std::string listing(const std::vector<DatasetPointer>& arrays) {
  constexpr std::size_t most_listed = 12;
  std::vector<DatasetPointer> sorted = distinct(arrays);
  std::ranges::stable_sort(sorted, std::greater{}, [](const DatasetPointer& each) {
    return each->shape().empty() && !each->problem().empty() && is_named_like_data(*each)
               ? 2
               : each->long_axes();
  });
  std::vector<std::string> lines;
  for (const DatasetPointer& each : std::span(sorted).first(std::min(sorted.size(), most_listed))) {
    lines.push_back(each->description());
  }
  return fmt::format("{}{}", fmt::join(lines, "; "),
                     sorted.size() > most_listed ? "; 'suptomo info' lists more" : "");
}

std::vector<double> FrameTimes::of_views(const std::vector<double>& angles) const {
  if (std::ssize(angles) != frames) {
    return angles;
  }
  std::vector<double> kept;
  std::ranges::transform(views, std::back_inserter(kept),
                         [&](Index frame) { return angles[frame]; });
  return kept;
}

Path DataFile::folder() const {
  std::error_code ignored;
  return is_directory(path, ignored) ? path : path.parent_path();
}

DatasetPointer DataFile::find(std::string_view name) const {
  name.remove_prefix(name.starts_with('/') ? 1 : 0);
  const auto slashed = [](std::string_view given) {
    std::string text(given);
    std::ranges::replace(text, '.', '/');
    return text;
  };
  auto found =
      std::ranges::find(datasets, name, [](const DatasetPointer& each) { return each->name(); });
  if (found == datasets.end()) {
    found = std::ranges::find(datasets, slashed(name),
                              [&](const DatasetPointer& each) { return slashed(each->name()); });
  }
  return found != datasets.end() ? *found : nullptr;
}

void DataFile::choose(const std::string& name) {
  if (!name.empty()) {
    data = find(name);
    return;
  }
  const auto is_broken = [](const DatasetPointer& each) {
    return each->shape().empty() && !each->problem().empty();
  };
  std::vector<DatasetPointer> left = distinct(datasets);
  const auto narrow = [&](const auto& drop) {
    if (left.size() > 1 && !std::ranges::all_of(left, drop)) {
      std::erase_if(left, drop);
    }
  };
  // An array that cannot be read stays a candidate, so that no other takes its place unnoticed.
  narrow([&](const DatasetPointer& each) { return each->long_axes() < 2 && !is_broken(each); });
  if (std::ranges::any_of(left, [&](const DatasetPointer& each) {
        return !is_broken(each) && (each->is_stack() || is_named_like_data(*each));
      })) {
    narrow(
        [&](const DatasetPointer& each) { return is_broken(each) && !is_named_like_data(*each); });
  }
  const std::size_t tables = left.size();
  narrow([](const DatasetPointer& each) {
    return !each->name().ends_with("sinogram") && !each->name().ends_with("sinogramTotal");
  });
  data = left.size() == 1 ? left.front() : nullptr;
  if (!data) {
    choose_among_fields(left, *this);
  }
  if (data && (tables > 1 || std::ranges::any_of(datasets, is_broken))) {
    notes.push_back(
        fmt::format("reading {}; 'suptomo info' lists the other arrays, and --dataset chooses one",
                    data->name()));
  }
}

Dataset& DataFile::chosen() const {
  if (data == nullptr) {
    require(!datasets.empty(), "{}: holds no array of real numbers: give another file",
            path.string());
    refuse("{}: say which array to read, with --dataset and one of these names: {}", path.string(),
           listing(datasets));
  }
  naming(path, [&] { data->check_shape(); });
  return *data;
}

void DataFile::try_angles(const std::function<std::optional<AngleList>()>& read) {
  try {
    angles = read();
  } catch (const InputError& error) {
    angles_problem = error.what();
  }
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
    return series ? open_tiff_series(file, dataset) : open_by_contents(file, dataset, expect);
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

Array to_array(const Table& table, std::string_view cure) {
  const auto bad = [](double value) { return !(std::abs(value) < 1e38); };
  const double* end = table.data() + table.size();
  if (const double* first = std::find_if(table.data(), end, bad); first != end) {
    const Index at = first - table.data();
    refuse(
        "{} of its values are NaN, Inf or too large, the first in row {}, column {} (from 0): {}",
        std::count_if(first, end, bad), at / table.cols(), at % table.cols(), cure);
  }
  return {{static_cast<int>(table.rows()), static_cast<int>(table.cols())},
          Eigen::VectorXd::Map(table.data(), table.size()).cast<float>()};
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

std::pair<std::array<int, 3>, Vector> read_volume(const Path& file) {
  const DataFile opened = open_data_file(file);
  Dataset& data = opened.chosen();
  return naming(file, [&] {
    const Array first = to_array(data.read());
    const Index planes = data.is_stack() ? data.shape()[0] : 1;
    require_memory_for(planes * first.shape.size());
    Vector values(planes * first.shape.size());
    for (Index plane = 0; plane < planes; ++plane) {
      values.segment(plane * first.shape.size(), first.shape.size()) =
          to_array(data.read(0, plane)).values;
    }
    return std::pair(std::array{static_cast<int>(planes), first.shape.rows, first.shape.columns},
                     std::move(values));
  });
}

void write_array(const Path& file, const Array& array) {
  require_size("the array", array.values, array.shape.size());
  FileSet files;
  if (file.extension() == ".tif" || file.extension() == ".tiff") {
    add_tiff(files, file, 1, [&](Index /*page*/) { return array; });
  } else {
    files.add(file, npy_bytes(array));
  }
  files.commit();
}

}  // namespace suptomo
