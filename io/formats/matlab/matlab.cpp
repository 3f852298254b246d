#include <matio.h>

#include <numeric>

#include "core/require.hpp"
#include "io/dataset_views.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/matlab/mat_container.hpp"
#include "io/formats/matlab/mat_value.hpp"

namespace suptomo {
namespace {

using Variable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

/// The file, and the descriptions of its variables, which own those of their fields.
struct MatFile {
  std::unique_ptr<mat_t, decltype(&Mat_Close)> file{nullptr, Mat_Close};
  std::vector<Variable> variables;
  Path path;
  double bytes = 0;
};

Element element_of(const matvar_t& variable) {
  const int kind = variable.class_type;
  // Signed and unsigned classes alternate.
  return Element{kind <= MAT_C_SINGLE           ? Element::Kind::floating
                 : (kind - MAT_C_INT8) % 2 == 0 ? Element::Kind::signed_integer
                                                : Element::Kind::unsigned_integer,
                 static_cast<int>(Mat_SizeOfClass(kind))};
}

class MatDataset final : public Dataset {
 public:
  MatDataset(std::string name, std::shared_ptr<MatFile> file, matvar_t& variable,
             const Element& element)
      : Dataset(std::move(name), element.name(), {variable.dims, variable.dims + variable.rank}),
        file_(std::move(file)),
        variable_(variable),
        element_(element) {}

  /// Version 7.3 is compressed in chunks, which run along the first axis.
  [[nodiscard]] std::vector<Index> piece() const override {
    return is_stack() && Mat_GetVersion(file_->file.get()) == MAT_FT_MAT73
               ? std::vector<Index>{shape()[0], 16, shape()[2]}
               : std::vector<Index>{};
  }

  void check_present(const Slab& slab) override {
    check_promise(static_cast<double>(slab.size()), file_->bytes * most_compression);
  }

  void read_slab(const Slab& slab, double* values) override {
    std::vector<int> first(slab.first.begin(), slab.first.end());
    std::vector<int> count(slab.count.begin(), slab.count.end());
    std::vector<int> stride(count.size(), 1);
    const Index size = slab.size();
    std::string stored(size * element_.bytes, '\0');
    matio_has_failed();
    const int error = Mat_VarReadData(file_->file.get(), &variable_, stored.data(), first.data(),
                                      stride.data(), count.data());
    require(error == 0 && !matio_has_failed(), "{}", damaged_mat);
    for (Index at = 0; at < size; ++at) {
      values[at] = element_.decode(&stored[at * element_.bytes]);
    }
    from_column_major(slab.count, values);
  }

 private:
  std::shared_ptr<MatFile> file_;
  matvar_t& variable_;
  Element element_;
};

/// matio reads a sparse array only whole, and with the variable that it is part of.
void fill_sparse(const std::string& name, const std::shared_ptr<MatFile>& file, Table& full) {
  const MatVariable top(file->path, name);
  top.member(name).list_sparse_entries([&](double row, double column, double value) {
    require(static_cast<Index>(row) < full.rows() && static_cast<Index>(column) < full.cols(), "{}",
            damaged_mat);
    full(static_cast<Index>(row), static_cast<Index>(column)) = value;
  });
}

DatasetPointer mat_dataset(const std::string& name, const std::shared_ptr<MatFile>& file,
                           matvar_t& variable) {
  const int kind = variable.class_type;
  if (name.empty() || variable.dims == nullptr || kind < MAT_C_SPARSE || kind > MAT_C_UINT64) {
    return nullptr;
  }
  if (variable.isComplex != 0) {
    return unreadable_dataset(name, "complex", {variable.dims, variable.dims + variable.rank},
                              std::string(complex_values));
  }
  if (kind == MAT_C_SPARSE) {
    return variable.rank == 2 ? sparse_dataset(name, {variable.dims, variable.dims + 2},
                                               std::bind_front(fill_sparse, name, file))
                              : nullptr;
  }
  return std::make_shared<MatDataset>(name, file, variable, element_of(variable));
}

DataFile list_variables(const Path& path) {
  const auto file = std::make_shared<MatFile>();
  file->file.reset(Mat_Open(path.c_str(), MAT_ACC_RDONLY));
  file->path = path;
  file->bytes = static_cast<double>(file_size(path));
  require(file->file != nullptr, "{}", damaged_mat);
  const mat_ft version = Mat_GetVersion(file->file.get());
  if (version == MAT_FT_MAT5) {
    check_mat5_lengths(path);
  }
  DataFile opened{.format = version == MAT_FT_MAT5 ? "MATLAB" : "MATLAB 7.3"};
  while (matvar_t* variable = Mat_VarReadNextInfo(file->file.get())) {
    file->variables.emplace_back(variable, Mat_VarFree);
    for (const MatValue& member :
         MatValue(variable->name != nullptr ? variable->name : "", variable).members()) {
      if (DatasetPointer array = mat_dataset(member.name(), file, *member.get())) {
        opened.datasets.push_back(std::move(array));
      }
    }
  }
  if (version == MAT_FT_MAT73 && opened.datasets.empty()) {
    // matio says nothing of a damaged container, and passes over arrays that other programs have
    // written. In HDF5 their axes are in the reverse order.
    for (const DatasetPointer& array : open_hdf5(path, {}).datasets) {
      std::vector<int> reversed(array->shape().size());
      std::iota(reversed.rbegin(), reversed.rend(), 0);
      const bool is_plain = array->problem().empty() && reversed.size() <= 3;
      opened.datasets.push_back(is_plain ? reorder_axes(array, reversed) : array);
    }
  }
  return opened;
}

/// A name without an index stands for the first element of a struct array.
void choose_variable(DataFile& opened, const std::string& name) {
  opened.choose(name);
  for (const DatasetPointer& each : opened.datasets) {
    std::string plain = each->name();
    for (std::size_t at = 0; (at = plain.find("(1)")) != std::string::npos;) {
      plain.erase(at, 3);
    }
    if (!opened.data && plain == name) {
      opened.data = each;
      opened.notes.push_back(
          fmt::format("reading {}, of the first of several structs", each->name()));
    }
  }
}

/// The layout of Helsinki's CtData: X.sinogram, with its geometry in X.parameters. A detector that
/// counts photons gives X.sinogramTotal, X.sinogramLow and X.sinogramHigh instead.
void read_helsinki(const std::string& prefix, DataFile& opened) {
  const DatasetPointer angles = opened.find(prefix + "angles");
  if (angles == nullptr) {
    return;
  }
  const auto number = [&](const std::string& field) -> std::optional<double> {
    const DatasetPointer found = opened.find(prefix + field);
    return found ? std::optional(found->read()(0, 0)) : std::nullopt;
  };
  opened.format += ", Helsinki CtData";
  if (opened.data->is_stack()) {
    opened.data = unreadable_dataset(
        opened.data->name(), opened.data->type(), opened.data->shape(),
        "is a 3D cone-beam scan, whose slices are not independent: give the scan's 2D file, or "
        "save the array alone as (views, rows, rays) and give --cone");
    return;
  }
  const Table values = angles->read();
  opened.angles = {{values.data(), values.data() + values.size()}, false, angles->name()};
  opened.geometry.spacing = number("pixelSizePost") ? number("pixelSizePost") : number("pixelSize");
  opened.geometry.source_distance = number("distanceSourceOrigin");
  opened.geometry.detector_distance = number("distanceSourceDetector");
}

}  // namespace

DataFile open_matlab(const Path& file, const std::string& dataset) {
  matio_has_failed();  // From now on matio prints nothing.
  DataFile opened = looks_like_mat4(read_start(file, 32)) ? open_mat4(file) : list_variables(file);
  choose_variable(opened, dataset);
  if (opened.data && opened.data->leaf().starts_with("sinogram")) {
    const std::string name = opened.data->name();
    const std::string parent = name.substr(0, name.size() - opened.data->leaf().size());
    read_helsinki(parent + "parameters.", opened);
  }
  if (opened.data && opened.data->is_stack() && opened.data->problem().empty() &&
      opened.format == "MATLAB") {
    opened.data->check_shape();
    if (const std::unique_ptr<ScratchFile> unpacked = unpack_mat5(file)) {
      opened.datasets = list_variables(unpacked->path()).datasets;  // These keep that file open.
      opened.data = opened.find(opened.data->name());
    }
  }
  return opened;
}

}  // namespace suptomo
