// HDF5, with the array /image. The library cannot close a file that it has failed to write, and
// then crashes when the program ends. So it only lays the file out, after a trial has shown that
// there is room for that, and the values are written without it.

#include "io/formats/hdf5/hdf5_file.hpp"

namespace suptomo {
namespace {

void add_attribute(hid_t array, const char* name, hid_t type, hid_t space, const void* values) {
  H5Awrite(Handle(H5Acreate2(array, name, type, space, H5P_DEFAULT, H5P_DEFAULT)), type, values);
}

void add_numbers(hid_t array, const char* name, const std::vector<double>& values) {
  const hsize_t count = values.size();
  add_attribute(array, name, H5T_NATIVE_DOUBLE,
                Handle(count > 1 ? H5Screate_simple(1, &count, nullptr) : H5Screate(H5S_SCALAR)),
                values.data());
}

/// Lists run along the array's axes. Fiji and ilastik read `element_size_um`, and the names of the
/// scale are those of the CF conventions.
void describe_written_array(hid_t array, const SlicedImage& image, const Encoding& encoding) {
  const Calibration& scale = image.calibration;
  const auto add_lengths = [&](const char* name, double z, double y, double x) {
    add_numbers(array, name, image.slices ? std::vector{z, y, x} : std::vector{y, x});
  };
  add_lengths("voxel_size", scale.slice_spacing, scale.pixel, scale.pixel);
  add_lengths("first_voxel", scale.first_voxel[2], scale.first_voxel[1], scale.first_voxel[0]);
  if (const std::optional<double> metres = scale.metres()) {
    const double microns = *metres * 1e6;
    add_lengths("element_size_um", microns * scale.slice_spacing, microns * scale.pixel,
                microns * scale.pixel);
    const Handle text(H5Tcopy(H5T_C_S1));
    H5Tset_size(text, H5T_VARIABLE);
    const char* unit = scale.unit.c_str();
    add_attribute(array, "length_unit", text, Handle(H5Screate(H5S_SCALAR)),
                  static_cast<const void*>(&unit));
  }
  if (encoding.is_integer()) {
    add_numbers(array, "add_offset", {encoding.range.black});
    add_numbers(array, "scale_factor", {encoding.step()});
  }
}

/// Gives the place in the file at which the values belong, or HADDR_UNDEF if it fails.
haddr_t lay_out_hdf5(const Path& staged, const SlicedImage& image, const Encoding& encoding) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_file_locking(access, false, true);  // Some file systems of clusters have no locks.
  const hid_t id = H5Fcreate(staged.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access);
  if (id < 0) {
    return HADDR_UNDEF;
  }
  const Handle file(id);
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
  H5Pset_obj_track_times(creation, false);
  const std::vector<Index> shape = image.lengths();
  const std::vector<hsize_t> lengths(shape.begin(), shape.end());
  const Handle space(H5Screate_simple(static_cast<int>(lengths.size()), lengths.data(), nullptr));
  const hid_t type = encoding.bits == 8    ? H5T_NATIVE_UINT8
                     : encoding.bits == 16 ? H5T_NATIVE_UINT16
                                           : H5T_NATIVE_FLOAT;
  const Handle array(H5Dcreate2(file, "image", type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
  describe_written_array(array, image, encoding);
  return H5Fflush(file, H5F_SCOPE_LOCAL) >= 0 ? H5Dget_offset(array) : HADDR_UNDEF;
}

}  // namespace

void add_hdf5(FileSet& files, const Path& file, const SlicedImage& image,
              const Encoding& encoding) {
  const Path staged = files.stage(file);
  StagedStream trial(staged, file, 0);
  trial.go_to(image.count() * image.shape.size() * encoding.bits / 8);
  trial.write(std::string(1 << 15, '\0'));
  trial.close();
  const haddr_t start = lay_out_hdf5(staged, image, encoding);
  if (start == HADDR_UNDEF) {
    cannot_write(file);
  }
  StagedStream stream(staged, file, static_cast<Index>(start));
  finish_with_slices(stream, image, encoding);
}

}  // namespace suptomo
