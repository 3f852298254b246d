#include <hdf5.h>

#include <array>

#include "core/require.hpp"
#include "io/formats/formats.hpp"

namespace suptomo {
namespace {

/// Any HDF5 identifier, closed with its last reference.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {
    require(id >= 0,
            "is a truncated or damaged HDF5 file, or another program is writing it: copy it again");
  }
  Handle(const Handle& other) : id_(other.id_) { H5Iinc_ref(id_); }
  Handle& operator=(const Handle&) = delete;
  ~Handle() { H5Idec_ref(id_); }

  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

class Hdf5Dataset final : public Dataset {
 public:
  Hdf5Dataset(const std::string& name, const Element& element, std::vector<Index> shape,
              const Handle& dataset)
      : Dataset(name, element.name(), std::move(shape)), dataset_(dataset) {}

 private:
  void read_slab(const Slab& slab, double* values) override {
    const std::vector<hsize_t> first(slab.first.begin(), slab.first.end());
    const std::vector<hsize_t> count(slab.count.begin(), slab.count.end());
    const Handle stored(H5Dget_space(dataset_));
    const Handle wanted(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr));
    require(H5Sselect_hyperslab(stored, H5S_SELECT_SET, first.data(), nullptr, count.data(),
                                nullptr) >= 0 &&
                H5Dread(dataset_, H5T_NATIVE_DOUBLE, wanted, stored, H5P_DEFAULT, values) >= 0,
            "{} is damaged, or needs a compression plugin: copy it again, or set HDF5_PLUGIN_PATH",
            name());
  }

  Handle dataset_;
};

/// Gives null unless the link leads to an array of numbers that has been written.
DatasetPointer open_dataset(hid_t file, const std::string& name) {
  const hid_t id = H5Dopen2(file, name.c_str(), H5P_DEFAULT);
  if (id < 0) {
    return nullptr;
  }
  const Handle dataset(id);
  const Handle type(H5Dget_type(dataset));
  const Handle space(H5Dget_space(dataset));
  const Handle creation(H5Dget_create_plist(dataset));
  const H5T_class_t kind = H5Tget_class(type);
  const bool written = H5Dget_storage_size(dataset) > 0 || H5Pget_layout(creation) == H5D_VIRTUAL;
  if ((kind != H5T_INTEGER && kind != H5T_FLOAT) || !written) {
    return nullptr;
  }
  std::vector<hsize_t> lengths(std::max(0, H5Sget_simple_extent_ndims(space)));
  H5Sget_simple_extent_dims(space, lengths.data(), nullptr);
  const Element element{kind == H5T_FLOAT                   ? Element::Kind::floating
                        : H5Tget_sign(type) == H5T_SGN_NONE ? Element::Kind::unsigned_integer
                                                            : Element::Kind::signed_integer,
                        static_cast<int>(H5Tget_size(type))};
  return std::make_shared<Hdf5Dataset>(name, element,
                                       std::vector<Index>(lengths.begin(), lengths.end()), dataset);
}

/// The attribute "units", or nothing.
std::string units_of(hid_t file, const std::string& name) {
  if (H5Aexists_by_name(file, name.c_str(), "units", H5P_DEFAULT) <= 0) {
    return {};
  }
  const Handle attribute(H5Aopen_by_name(file, name.c_str(), "units", H5P_DEFAULT, H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute));
  const Handle space(H5Aget_space(attribute));
  if (H5Tget_class(type) != H5T_STRING || H5Sget_simple_extent_npoints(space) != 1) {
    return {};
  }
  if (H5Tis_variable_str(type) > 0) {
    char* text = nullptr;
    H5Aread(attribute, type, static_cast<void*>(&text));
    std::string units = text != nullptr ? text : "";
    H5free_memory(text);
    return units;
  }
  std::string units(H5Tget_size(type), '\0');
  H5Aread(attribute, type, units.data());
  return units;
}

/// Data Exchange keeps flat fields, dark fields and angles beside the data.
void read_exchange(hid_t file, const std::string& group, DataFile& opened) {
  opened.format = "HDF5, Data Exchange";
  opened.slice_axis = 1;
  opened.flat = opened.find(group + "data_white");
  opened.dark = opened.find(group + "data_dark");
  if (const DatasetPointer theta = opened.find(group + "theta")) {
    const Table angles = theta->read();
    opened.geometry.angles = std::vector<double>(angles.data(), angles.data() + angles.size());
    const std::string units = units_of(file, theta->name());
    opened.geometry.radians = units.starts_with("rad") || units.starts_with("Rad");
  }
}

}  // namespace

DataFile open_hdf5(const Path& file, const std::string& dataset) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const Handle handle(H5Fopen(file.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  std::vector<std::string> names;
  const auto collect = [](hid_t /*group*/, const char* name, const H5L_info_t* /*info*/,
                          void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return herr_t{0};
  };
  require(H5Lvisit(handle, H5_INDEX_NAME, H5_ITER_INC, collect, &names) >= 0,
          "is a damaged HDF5 file: copy it again");
  DataFile opened{.format = "HDF5"};
  for (const std::string& name : names) {
    if (DatasetPointer found = open_dataset(handle, name)) {
      opened.datasets.push_back(std::move(found));
    }
  }
  opened.choose(dataset.empty() && opened.find("exchange/data") ? "exchange/data" : dataset);
  if (opened.data && opened.data->name().starts_with("exchange") &&
      opened.data->name().ends_with("/data")) {
    const std::string& name = opened.data->name();
    read_exchange(handle, name.substr(0, name.rfind('/') + 1), opened);
  }
  return opened;
}

}  // namespace suptomo
