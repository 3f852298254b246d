// Finding the scan in an HDF5 file: by the name that is given, by the layout of Data Exchange or of
// NeXus, or as the only table.

#include "io/dataset_views.hpp"
#include "io/formats/hdf5/hdf5_file.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

/// Gives the name under which the chosen array is that of Data Exchange, or nothing.
std::string exchange_name(const DataFile& opened) {
  for (const DatasetPointer& each : opened.datasets) {
    const std::string& name = each->name();
    if (each->identity() == opened.data->identity() && each->leaf() == "data" &&
        (name.starts_with("exchange") || opened.find(group_of(name) + "data_white"))) {
      return name;
    }
  }
  return {};
}

/// Gives the array of that name. Some beamlines leave empty ones for what they did not measure.
DatasetPointer measured(DataFile& opened, const std::string& name) {
  DatasetPointer array = opened.find(name);
  if (array && array->problem() == never_written) {
    opened.warnings.push_back(fmt::format("{} was never written, and is not used", name));
    return nullptr;
  }
  return array;
}

/// In Data Exchange, the axis that is neither x nor y is that of the views.
std::optional<int> exchange_view_axis(const std::vector<std::string>& names) {
  const auto is_angle = [](const std::string& name) {
    return name != "x" && name != "y" && name != "z";
  };
  return names.size() == 3 && std::ranges::count_if(names, is_angle) == 1
             ? std::optional(
                   static_cast<int>(std::ranges::find_if(names, is_angle) - names.begin()))
             : std::nullopt;
}

/// Data Exchange keeps flat fields, dark fields and angles beside the data.
void read_exchange(hid_t file, const std::string& group, DataFile& opened) {
  opened.format = "HDF5, Data Exchange";
  opened.flat = measured(opened, group + "data_white");
  opened.dark = measured(opened, group + "data_dark");
  if (const DatasetPointer earlier =
          opened.flat ? opened.flat : opened.find(group + "data_white_pre")) {
    opened.flat = earlier;
    opened.flat_after = measured(opened, group + "data_white_post");
  }
  opened.slice_axis = 1;
  const std::vector<std::string> names = axis_names(file, *opened.data);
  std::string theta = group + "theta";
  if (const std::optional<int> view_axis = exchange_view_axis(names)) {
    opened.slice_axis = arrange_axes(opened.data, names, *view_axis);
    theta = opened.find(group + names[*view_axis]) ? group + names[*view_axis] : theta;
  }
  for (DatasetPointer* field : {&opened.flat, &opened.flat_after, &opened.dark}) {
    const std::vector<std::string> own =
        *field ? axis_names(file, **field) : std::vector<std::string>{};
    const std::vector<std::string>& field_names = own.empty() ? names : own;
    if (const std::optional<int> axis = exchange_view_axis(field_names);
        axis && *field && (*field)->is_stack()) {
      const int slice_axis = arrange_axes(*field, field_names, *axis);
      *field = slice_axis == opened.slice_axis ? *field : reorder_axes(*field, {1, 0, 2});
    }
  }
  if (const DatasetPointer angles = measured(opened, theta)) {
    opened.try_angles([&] { return read_angle_array(*angles); });
  }
}

}  // namespace

std::vector<std::string> axis_names(hid_t file, const Dataset& array) {
  std::vector<std::string> texts = attribute_texts(file, array.name(), "axes");
  const std::string signal = attribute_text(file, group_of(array.name()), "signal");
  if (texts.empty() && (signal.empty() || signal == array.leaf())) {
    texts = attribute_texts(file, group_of(array.name()), "axes");
  }
  std::vector<std::string> names;
  for (std::string& text : texts) {
    std::ranges::replace(text, ',', ':');
    for (const std::string_view name : split(text, ':')) {
      names.emplace_back(trim(name));
    }
  }
  return names.size() == array.shape().size() ? names : std::vector<std::string>{};
}

int arrange_axes(DatasetPointer& stack, const std::vector<std::string>& names, int view_axis) {
  int slice_axis = view_axis == 0 ? 1 : 0;
  int ray_axis = 3 - view_axis - slice_axis;
  if (names[slice_axis] == "x" && names[ray_axis] == "y") {
    std::swap(slice_axis, ray_axis);
  }
  if (ray_axis == 2) {
    return slice_axis;
  }
  stack = reorder_axes(stack, {view_axis, slice_axis, ray_axis});
  return 1;
}

DataFile open_hdf5(const Path& file, const std::string& dataset) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  add_zstandard_filter();
  const Handle handle(H5Fopen(file.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  DataFile opened{.format = "HDF5", .datasets = list_hdf5_arrays(handle)};
  if (dataset.empty() && read_tomophase(handle, opened)) {
    return opened;
  }
  if (dataset.empty()) {
    opened.data = opened.find("exchange/data");
    opened.data = opened.data ? opened.data : find_nexus_data(handle, opened);
  }
  if (!opened.data) {
    opened.choose(dataset);
  }
  if (!opened.data || !opened.data->problem().empty()) {
    return opened;
  }
  if (const std::string name = exchange_name(opened); !name.empty()) {
    read_exchange(handle, group_of(name), opened);
  } else if (opened.data->long_axes() >= 2 && opened.data->shape().size() <= 3) {
    read_nexus_detector(handle, opened);
    read_nexus(handle, opened);
  }
  return opened;
}

}  // namespace suptomo
