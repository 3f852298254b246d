// What NeXus says of a detector. NXtomo's writers note a flip either as `x_flipped` and
// `y_flipped`, or as half a turn about y or x among the detector's `transformations`. NXtomophase
// has a detector for each of the projections, the flat fields and the dark fields.

#include <map>

#include "io/dataset_views.hpp"
#include "io/formats/hdf5/hdf5_file.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

/// Gives the one number at a path, or nothing.
std::optional<double> number_at(hid_t file, const std::string& path) {
  const hid_t opened = H5Dopen2(file, path.c_str(), H5P_DEFAULT);
  if (opened < 0) {
    return std::nullopt;
  }
  const Handle array(opened);
  const Handle space(H5Dget_space(array));
  double number = NAN;
  const bool is_read =
      H5Sget_simple_extent_npoints(space) == 1 &&
      H5Dread(array, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, &number) >= 0;
  return is_read && std::isfinite(number) ? std::optional(number) : std::nullopt;
}

/// Gives a length in millimetres, or nothing unless it is positive and its unit is known.
std::optional<double> millimetres_at(hid_t file, const std::string& path) {
  static const std::map<std::string, double> units = {
      {"m", 1e3},        {"meter", 1e3},       {"metre", 1e3},       {"cm", 10},
      {"mm", 1},         {"millimeter", 1},    {"millimetre", 1},    {"um", 1e-3},
      {"µm", 1e-3},      {"micrometer", 1e-3}, {"micrometre", 1e-3}, {"micron", 1e-3},
      {"microns", 1e-3}, {"nm", 1e-6},         {"nanometer", 1e-6},  {"nanometre", 1e-6}};
  const double length = number_at(file, path).value_or(0);
  const auto unit =
      length > 0 ? units.find(in_lower_case(attribute_text(file, path, "units"))) : units.end();
  return unit != units.end() ? std::optional(length * unit->second) : std::nullopt;
}

bool is_half_turn(hid_t file, const std::string& path) {
  const double angle = std::abs(number_at(file, path).value_or(0));
  const bool in_radians =
      angle > 0 && names_radians(attribute_text(file, path, "units")).value_or(false);
  return std::abs((in_radians ? to_degrees({angle}).value : angle) - 180) < 0.01;
}

/// The size at the sample allows for the optics, so it comes first.
void read_pixel_size(hid_t file, const std::string& detector, DataFile& opened) {
  const std::string sample = detector.substr(0, detector.find('/') + 1) + "sample/";
  for (const auto& [group, name] : {std::pair(sample, "_pixel_size"),
                                    {detector, "_magnified_pixel_size"},
                                    {detector, "_pixel_size"}}) {
    if (const std::optional<double> width = millimetres_at(file, group + "x" + name)) {
      opened.pixel_millimetres = {*width,
                                  millimetres_at(file, group + "y" + name).value_or(*width)};
      return;
    }
  }
}

}  // namespace

void read_nexus_detector(hid_t file, DataFile& opened) {
  // The array that was chosen may be a link to the detector's.
  for (const DatasetPointer& alias : opened.datasets) {
    if (alias->identity() != opened.data->identity() || !opened.data->is_stack()) {
      continue;
    }
    const std::string group = group_of(alias->name());
    opened.is_mirrored |= number_at(file, group + "x_flipped") == 1 ||
                          is_half_turn(file, group + "transformations/ry");
    opened.is_upside_down |= number_at(file, group + "y_flipped") == 1 ||
                             is_half_turn(file, group + "transformations/rx");
    read_pixel_size(file, group, opened);
  }
  if (opened.is_mirrored || opened.is_upside_down) {
    opened.notes.emplace_back("its frames are flipped, which the image undoes");
  }
}

bool read_tomophase(hid_t file, DataFile& opened) {
  constexpr std::string_view ending = "instrument/sample/data";
  const auto found = std::ranges::find_if(opened.datasets, [&](const DatasetPointer& each) {
    return each->name().ends_with(ending) && each->shape().size() >= 3 && each->shape().size() <= 4;
  });
  if (found == opened.datasets.end()) {
    return false;
  }
  const DatasetPointer frames = *found;
  const std::string entry = frames->name().substr(0, frames->name().size() - ending.size());
  opened.format = "NeXus, NXtomophase";
  opened.slice_axis = 1;
  opened.data =
      frames->is_stack() ? frames
      : frames->shape()[1] == 1
          ? drop_axis(frames, 1)
          : unreadable_dataset(frames->name(), frames->type(), frames->shape(),
                               "holds several phase settings of each view: save those of one");
  opened.flat = opened.find(entry + "instrument/bright_field/data");
  opened.dark = opened.find(entry + "instrument/dark_field/data");
  if (const DatasetPointer angles = opened.find(entry + "sample/rotation_angle")) {
    opened.try_angles([&] { return read_angle_array(*angles); });
  }
  read_nexus_detector(file, opened);
  return true;
}

}  // namespace suptomo
