#include "io/data_file.hpp"

#include <fstream>

#include "core/require.hpp"
#include "io/formats/formats.hpp"
#include "io/matrix_market.hpp"

namespace suptomo {
namespace {

using namespace std::string_view_literals;

DataFile open_by_contents(const Path& file, const std::string& dataset, Expect expect) {
  std::string head(4096, '\0');
  std::ifstream stream(file, std::ios::binary);
  head.resize(stream.read(head.data(), std::ssize(head)).gcount());
  const auto has = [&](std::string_view magic, std::size_t at = 0) {
    return head.size() >= at && std::string_view(head).substr(at).starts_with(magic);
  };
  constexpr std::string_view hdf5 = "\x89HDF\r\n\x1a\n";
  if (has("\x93NUM")) {
    return open_npy(file);
  }
  if (has("II*\0"sv) || has("MM\0*"sv) || has("II+\0"sv) || has("MM\0+"sv)) {
    return open_tiff(file);
  }
  if (has("MATLAB") && (has("IM", 126) || has("MI", 126))) {
    return open_matlab(file, dataset);
  }
  if (has(hdf5) || has(hdf5, 512) || has(hdf5, 1024) || has(hdf5, 2048)) {
    return open_hdf5(file, dataset);
  }
  require(!has("PK\3\4") && !has("\x1f\x8b"),
          "is an archive, such as .npz, .xlsx or .gz: unpack it, or save the array as .npy or CSV");
  require(!is_matrix_market(file), "is a Matrix Market file: give it to 'suptomo solve'");
  require(file.extension() != ".npy",
          "is not a NumPy file, or is truncated: save it with numpy.save");
  return open_text(read_file(file), expect);
}

}  // namespace

DatasetPointer DataFile::find(std::string_view name) const {
  const auto plain = [](std::string_view given) {
    std::string slashed(given.substr(given.starts_with('/') ? 1 : 0));
    std::replace(slashed.begin(), slashed.end(), '.', '/');
    return slashed;
  };
  const auto found =
      std::find_if(datasets.begin(), datasets.end(),
                   [&](const DatasetPointer& each) { return plain(each->name()) == plain(name); });
  return found != datasets.end() ? *found : nullptr;
}

void DataFile::choose(const std::string& name) {
  if (!name.empty()) {
    data = find(name);
    return;
  }
  std::vector<DatasetPointer> left = datasets;
  if (left.size() > 1) {
    std::erase_if(left, [](const DatasetPointer& each) {
      return std::count_if(each->shape().begin(), each->shape().end(),
                           [](Index length) { return length > 1; }) < 2;
    });
  }
  if (left.size() > 1) {
    std::erase_if(left,
                  [](const DatasetPointer& each) { return !each->name().ends_with("sinogram"); });
  }
  data = left.size() == 1 ? left.front() : nullptr;
}

Dataset& DataFile::chosen() const {
  if (data == nullptr) {
    constexpr std::size_t most_listed = 12;
    std::vector<std::string> choices;
    for (std::size_t at = 0; at < std::min(datasets.size(), most_listed); ++at) {
      choices.push_back(datasets[at]->description());
    }
    require(!choices.empty(), "{}: holds no array of real numbers: give another file",
            path.string());
    refuse("{}: say which array to read, with --dataset and one of these names: {}", path.string(),
           fmt::join(choices, "; "));
  }
  naming(path, [&] { data->check_shape(); });
  return *data;
}

DataFile open_data_file(const Path& file, const std::string& dataset, Expect expect) {
  check_readable(file);
  DataFile opened = naming(file, [&] { return open_by_contents(file, dataset, expect); });
  opened.path = file;
  if (opened.datasets.size() == 1 && opened.datasets.front()->name().empty()) {
    require(dataset.empty(), "{}: a {} file holds one array, without a name: leave out --dataset",
            file.string(), opened.format);
    opened.data = opened.datasets.front();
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

std::vector<double> read_list(const Path& file) {
  const DataFile opened = open_data_file(file, {}, Expect::list);
  Dataset& data = opened.chosen();
  return naming(file, [&] {
    const Table table = data.read();
    require(!data.is_stack() && std::min(table.rows(), table.cols()) == 1,
            "holds a table ({}), where a list is needed: keep one row or one column",
            data.description());
    to_array(table);
    return std::vector<double>(table.data(), table.data() + table.size());
  });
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
