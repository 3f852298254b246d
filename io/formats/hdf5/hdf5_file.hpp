#pragma once

// An HDF5 file as a tree of named arrays. Links of all kinds are followed, so an array may have
// several names.

#include <hdf5.h>

#include "core/require.hpp"
#include "io/formats/formats.hpp"

namespace suptomo {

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

/// Makes HDF5 look for compression filters in this folder first.
void add_hdf5_plugins(const std::string& folder);

/// Lets HDF5 use Zstandard, unless a plugin does that already.
void add_zstandard_filter();

/// Gives the text of a call that first says how long that is, when it gets no buffer.
template <class Call>
std::string hdf5_text(const Call& call) {
  std::string text(std::max<ssize_t>(call(nullptr, 0), 0), '\0');
  call(text.data(), text.size() + 1);
  return text;
}

/// Gives the strings of an attribute of the object at `path`, or its whole numbers as text. It
/// gives none if there is no such attribute.
std::vector<std::string> attribute_texts(hid_t file, const std::string& path, const char* name);
/// Gives the first of those, or nothing.
std::string attribute_text(hid_t file, const std::string& path, const char* name);

/// Lists the file's arrays of numbers, and its broken links, with the shortest paths first.
std::vector<DatasetPointer> list_hdf5_arrays(const Handle& file);

/// The problem of an array that has no data at all.
inline constexpr std::string_view never_written =
    "was never written: give a file of a finished scan";

/// Makes the Dataset of the array at `path`. It gives null for text, which is no candidate for
/// anything.
DatasetPointer hdf5_dataset(const Handle& file, const std::string& path, std::string identity);

/// Gives a path up to and with its last slash.
inline std::string group_of(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }

/// Gives the names of an array's axes, from its own attribute `axes` or its group's. It gives none
/// unless there is one for each axis.
std::vector<std::string> axis_names(hid_t file, const Dataset& array);

/// Gives the array that the NeXus conventions point to as the scan, or null.
DatasetPointer find_nexus_data(hid_t file, DataFile& opened);
/// Finds the angles and the fields that belong to the chosen array by those conventions.
void read_nexus(hid_t file, DataFile& opened);

/// Reads the flips and the pixels' size of the detector that has the chosen array.
void read_nexus_detector(hid_t file, DataFile& opened);
/// Takes the arrays of an entry in the layout NXtomophase, if the file has one. Says whether it
/// has.
bool read_tomophase(hid_t file, DataFile& opened);

/// Brings a stack with named axes into an order with the rays last, and gives the axis of its
/// slices.
int arrange_axes(DatasetPointer& stack, const std::vector<std::string>& names, int view_axis);

}  // namespace suptomo
