// Reading an HDF5 array. The library fills in zeros wherever data are absent: in chunks that were
// never written, and in a virtual array whose source is missing. So each read first checks that
// they are there.

#include <fmt/ranges.h>

#include <atomic>
#include <cmath>

#include "io/formats/hdf5/hdf5_file.hpp"

namespace suptomo {
namespace {

using Lengths = std::vector<hsize_t>;

Lengths lengths_of(hid_t space) {
  Lengths lengths(std::max(0, H5Sget_simple_extent_ndims(space)));
  H5Sget_simple_extent_dims(space, lengths.data(), nullptr);
  return lengths;
}

/// Gives nothing for an array that is not stored in chunks.
Lengths chunk_of(hid_t array) {
  const Handle creation(H5Dget_create_plist(array));
  Lengths chunk(H5S_MAX_RANK);
  chunk.resize(H5Pget_layout(creation) == H5D_CHUNKED
                   ? H5Pget_chunk(creation, H5S_MAX_RANK, chunk.data())
                   : 0);
  return chunk;
}

bool is_virtual(hid_t array) {
  return H5Pget_layout(Handle(H5Dget_create_plist(array))) == H5D_VIRTUAL;
}

bool is_compressed(hid_t array) { return H5Pget_nfilters(Handle(H5Dget_create_plist(array))) > 0; }

/// Says whether an array that is not virtual has all its storage.
bool is_all_written(hid_t array) {
  const Handle space(H5Dget_space(array));
  const Lengths chunk = chunk_of(array);
  if (chunk.empty()) {
    return H5Dget_storage_size(array) > 0;
  }
  const Lengths lengths = lengths_of(space);
  double chunks = 1;
  for (std::size_t axis = 0; axis < chunk.size(); ++axis) {
    chunks *= std::ceil(static_cast<double>(lengths[axis]) / static_cast<double>(chunk[axis]));
  }
  hsize_t written = 0;
  return H5Dget_num_chunks(array, space, &written) >= 0 && static_cast<double>(written) >= chunks;
}

/// Gives the corner of the first chunk within the slab that was never written.
std::optional<Lengths> first_unwritten(hid_t array, const Slab& slab) {
  const Lengths chunk = chunk_of(array);
  Lengths first(chunk.size());
  for (std::size_t axis = 0; axis < chunk.size(); ++axis) {
    first[axis] = slab.first[axis] / chunk[axis] * chunk[axis];
  }
  for (Lengths corner = first;;) {
    if (hsize_t bytes = 0;
        H5Dget_chunk_storage_size(array, corner.data(), &bytes) < 0 || bytes == 0) {
      return corner;
    }
    std::size_t axis = chunk.size();
    for (; axis > 0; --axis) {
      corner[axis - 1] += chunk[axis - 1];
      if (static_cast<Index>(corner[axis - 1]) < slab.first[axis - 1] + slab.count[axis - 1]) {
        break;
      }
      corner[axis - 1] = first[axis - 1];
    }
    if (axis == 0) {
      return std::nullopt;
    }
  }
}

std::atomic<bool> has_own_plugins = std::getenv("HDF5_PLUGIN_PATH") != nullptr;

/// Names a compression filter that the array needs and that is not installed.
std::string missing_filter(hid_t array) {
  const Handle creation(H5Dget_create_plist(array));
  for (int index = 0; index < H5Pget_nfilters(creation); ++index) {
    std::array<char, 40> name{};
    std::array<unsigned, 8> settings{};
    std::size_t count = settings.size();
    const H5Z_filter_t filter = H5Pget_filter2(creation, index, nullptr, &count, settings.data(),
                                               name.size(), name.data(), nullptr);
    // Debian's bitshuffle does not know of Zstandard, and would give the packed bytes as values.
    constexpr H5Z_filter_t bitshuffle = 32008;
    constexpr unsigned lz4 = 2;
    if (filter == bitshuffle && settings[4] > lz4 && !has_own_plugins) {
      return "is compressed by bitshuffle with Zstandard, which needs a plugin of version 0.4 or "
             "later: set HDF5_PLUGIN_PATH to its folder, or for Python run pip install hdf5plugin";
    }
    if (H5Zfilter_avail(filter) <= 0) {
      constexpr H5Z_filter_t lzf = 32000;
      const std::string_view text = name.data();
      return fmt::format(
          "is compressed by the filter {} ({}), whose plugin is missing: install it, or set "
          "HDF5_PLUGIN_PATH{}",
          filter, text.substr(0, text.find_first_of(";:")),
          filter == lzf ? ". Debian's package bitshuffle has it"
                        : ", or for Python run pip install hdf5plugin");
    }
  }
  return {};
}

/// One source of a virtual array.
struct Mapping {
  /// The part of the virtual array that it fills.
  Handle part;
  /// Why it cannot do so, or empty.
  std::string problem{};
  /// The source's chunk, if that is compressed.
  Lengths packed_chunk{};
};

std::vector<Mapping> mappings_of(hid_t array, int depth = 0);

/// Looks for a source's file where the library does.
hid_t open_source_file(hid_t array, const Path& name) {
  if (name == ".") {
    return H5Iget_file_id(array);
  }
  const Path own =
      hdf5_text([&](char* text, std::size_t size) { return H5Fget_name(array, text, size); });
  const Path relative = name.is_absolute() ? name.filename() : name;
  const char* prefix = std::getenv("HDF5_VDS_PREFIX");
  std::error_code ignored;
  for (const Path& place :
       {name.is_absolute() ? name : Path(), prefix != nullptr ? prefix / relative : Path(),
        own.parent_path() / relative, relative, canonical(own, ignored).parent_path() / relative}) {
    if (is_regular_file(place, ignored)) {
      return H5Fopen(place.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
    }
  }
  return H5I_INVALID_HID;
}

/// Says whether a source is large enough for the part of it that is taken.
bool covers(hid_t source, hid_t taken, hid_t part) {
  const Handle space(H5Dget_space(source));
  const Lengths lengths = lengths_of(space);
  if (H5Sget_select_type(taken) != H5S_SEL_HYPERSLABS) {
    return H5Sget_simple_extent_npoints(space) >= H5Sget_select_npoints(part);
  }
  Lengths first(H5S_MAX_RANK);
  Lengths last(H5S_MAX_RANK);
  H5Sget_select_bounds(taken, first.data(), last.data());
  return std::equal(lengths.begin(), lengths.end(), last.begin(), std::greater{});
}

// NOLINTNEXTLINE(misc-no-recursion): a source may be virtual itself.
void examine_source(hid_t array, hid_t creation, std::size_t index, int depth, Mapping& mapping) {
  const std::string file_name = hdf5_text([&](char* text, std::size_t size) {
    return H5Pget_virtual_filename(creation, index, text, size);
  });
  const std::string path = hdf5_text([&](char* text, std::size_t size) {
    return H5Pget_virtual_dsetname(creation, index, text, size);
  });
  const auto fail = [&](std::string_view why) {
    mapping.problem =
        fmt::format("is a virtual data set, whose source {} in {} {}", path, file_name, why);
  };
  constexpr int deepest = 4;
  const hid_t file = depth < deepest ? open_source_file(array, file_name) : H5I_INVALID_HID;
  const hid_t id = file >= 0 ? H5Dopen2(Handle(file), path.c_str(), H5P_DEFAULT) : H5I_INVALID_HID;
  if (id < 0) {
    return fail("cannot be opened: copy that file beside this one");
  }
  const Handle source(id);
  for (const Mapping& inner :
       is_virtual(source) ? mappings_of(source, depth + 1) : std::vector<Mapping>{}) {
    mapping.problem = inner.problem.empty() ? mapping.problem : inner.problem;
    mapping.packed_chunk = inner.packed_chunk;
  }
  if (!covers(source, Handle(H5Pget_virtual_srcspace(creation, index)), mapping.part) ||
      (!is_virtual(source) && !is_all_written(source))) {
    fail("was not written to its end: copy it again, or leave its views out with --use-views");
  } else if (const std::string filter = missing_filter(source); !filter.empty()) {
    fail(filter);
  } else if (is_compressed(source)) {
    mapping.packed_chunk = chunk_of(source);
  }
}

/// Gives nothing for an array that grows with its sources. That ends where the first one is
/// missing.
// NOLINTNEXTLINE(misc-no-recursion)
std::vector<Mapping> mappings_of(hid_t array, int depth) {
  const Handle creation(H5Dget_create_plist(array));
  std::size_t count = 0;
  H5Pget_virtual_count(creation, &count);
  std::vector<Mapping> mappings;
  for (std::size_t index = 0; index < count; ++index) {
    Mapping mapping{Handle(H5Pget_virtual_vspace(creation, index))};
    if (H5Sget_select_npoints(mapping.part) < 0) {
      return {};
    }
    examine_source(array, creation, index, depth, mapping);
    mappings.push_back(std::move(mapping));
  }
  return mappings;
}

/// A virtual array then ends at its first missing source, and not at its last present one. Without
/// a cache, a part of a plain chunk is read by itself.
Handle open_for_reading(hid_t file, const std::string& path) {
  const Handle access(H5Pcreate(H5P_DATASET_ACCESS));
  H5Pset_virtual_view(access, H5D_VDS_FIRST_MISSING);
  H5Pset_chunk_cache(access, H5D_CHUNK_CACHE_NSLOTS_DEFAULT, 0, H5D_CHUNK_CACHE_W0_DEFAULT);
  return Handle(H5Dopen2(file, path.c_str(), access));
}

class Hdf5Dataset final : public Dataset {
 public:
  Hdf5Dataset(const std::string& name, const Element& element, std::vector<Index> shape,
              const Handle& file, std::string identity)
      : Dataset(name, element.name(), std::move(shape)),
        file_(file),
        identity_(std::move(identity)) {}

  [[nodiscard]] std::string identity() const override { return identity_; }

  [[nodiscard]] std::string units() const override {
    const std::string units = attribute_text(file_, name(), "units");
    return units.empty() ? attribute_text(file_, name(), "unit") : units;
  }

  [[nodiscard]] std::vector<Index> piece() const override {
    Lengths chunk = is_compressed(opened().array) ? chunk_of(opened().array) : Lengths{};
    for (const Mapping& mapping : opened().mappings) {
      chunk = mapping.packed_chunk.empty() ? chunk : mapping.packed_chunk;
    }
    // A virtual stack may take each of its frames from a plain table.
    chunk.insert(chunk.begin(),
                 chunk.empty() ? 0 : shape().size() - std::min(chunk.size(), shape().size()), 1);
    chunk.resize(std::min(chunk.size(), shape().size()));
    return {chunk.begin(), chunk.end()};
  }

  void check_present(const Slab& slab) override {
    const Lengths first(slab.first.begin(), slab.first.end());
    Lengths last = first;
    for (std::size_t axis = 0; axis < last.size(); ++axis) {
      last[axis] += slab.count[axis] - 1;
    }
    for (const Mapping& mapping : opened().mappings) {
      require(mapping.problem.empty() ||
                  H5Sselect_intersect_block(mapping.part, first.data(), last.data()) == 0,
              "{} {}", name(), mapping.problem);
    }
    if (const auto corner =
            opened().all_written ? std::nullopt : first_unwritten(opened().array, slab)) {
      refuse("{} is incomplete: nothing was written at the index ({}) of {}. {}", name(),
             fmt::join(*corner, ", "), fmt::join(shape(), " x "),
             corner->front() == 0
                 ? "Give a file of a finished scan"
                 : fmt::format("If the scan was aborted, give the views before that, as in "
                               "--use-views 0:{}",
                               corner->front()));
    }
  }

  void read_slab(const Slab& slab, double* values) override {
    const Lengths first(slab.first.begin(), slab.first.end());
    const Lengths count(slab.count.begin(), slab.count.end());
    const Handle stored(H5Dget_space(opened().array));
    const Handle wanted(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr));
    require(
        H5Sselect_hyperslab(stored, H5S_SELECT_SET, first.data(), nullptr, count.data(), nullptr) >=
                0 &&
            H5Dread(opened().array, H5T_NATIVE_DOUBLE, wanted, stored, H5P_DEFAULT, values) >= 0,
        "{} is damaged, or its plugin cannot unpack it: copy it again, or set HDF5_PLUGIN_PATH",
        name());
    if (opened().has_gaps) {
      mark_gaps(stored, wanted, values);
    }
  }

 private:
  struct Opened {
    Handle array;
    bool all_written = true;
    std::vector<Mapping> mappings{};
    /// Parts of a virtual array have no source, as between the modules of a detector.
    bool has_gaps = false;
  };

  /// A beamline's file has thousands of arrays, so one is opened only when it is needed.
  const Opened& opened() const {
    if (!opened_) {
      auto fresh = std::make_unique<Opened>(Opened{open_for_reading(file_, name())});
      if (is_virtual(fresh->array)) {
        fresh->mappings = mappings_of(fresh->array);
        Index mapped = 0;
        for (const Mapping& mapping : fresh->mappings) {
          mapped += H5Sget_select_npoints(mapping.part);
        }
        fresh->has_gaps =
            mapped > 0 && mapped < H5Sget_simple_extent_npoints(Handle(H5Dget_space(fresh->array)));
      } else {
        fresh->all_written = is_all_written(fresh->array);
      }
      opened_ = std::move(fresh);
    }
    return *opened_;
  }

  /// Sets the values that no source fills to NaN, which makes them dead measurements.
  void mark_gaps(hid_t stored, hid_t wanted, double* values) const {
    Eigen::ArrayXd marks = Eigen::ArrayXd::Constant(H5Sget_simple_extent_npoints(wanted), NAN);
    for (const Mapping& mapping : opened().mappings) {
      const double filled = 0;
      H5Dfill(&filled, H5T_NATIVE_DOUBLE, marks.data(), H5T_NATIVE_DOUBLE,
              Handle(H5Sselect_project_intersection(stored, wanted, mapping.part)));
    }
    Eigen::ArrayXd::Map(values, marks.size()) += marks;
  }

  Handle file_;
  std::string identity_;
  mutable std::unique_ptr<Opened> opened_;
};

}  // namespace

DatasetPointer hdf5_dataset(const Handle& file, const std::string& path, std::string identity) {
  const Handle array = open_for_reading(file, path);
  const Handle type(H5Dget_type(array));
  const H5T_class_t kind = H5Tget_class(type);
  const Lengths lengths = lengths_of(Handle(H5Dget_space(array)));
  std::vector<Index> shape;
  std::ranges::transform(lengths, std::back_inserter(shape), [](hsize_t length) {
    return static_cast<Index>(std::min<hsize_t>(length, hsize_t{1} << 62));
  });
  if (kind == H5T_STRING || (kind != H5T_INTEGER && kind != H5T_FLOAT && shape.empty())) {
    return nullptr;
  }
  if (kind != H5T_INTEGER && kind != H5T_FLOAT) {
    return unreadable_dataset(
        path, "records", shape,
        "holds complex numbers, records or labels: save an array of real numbers");
  }
  const Element element{kind == H5T_FLOAT                   ? Element::Kind::floating
                        : H5Tget_sign(type) == H5T_SGN_NONE ? Element::Kind::unsigned_integer
                                                            : Element::Kind::signed_integer,
                        static_cast<int>(H5Tget_size(type))};
  if (!is_virtual(array) && H5Dget_storage_size(array) == 0) {
    return unreadable_dataset(path, element.name(), shape, std::string(never_written));
  }
  if (std::string filter = missing_filter(array); !filter.empty()) {
    return unreadable_dataset(path, element.name(), shape, std::move(filter));
  }
  return std::make_shared<Hdf5Dataset>(path, element, shape, file, std::move(identity));
}

void add_hdf5_plugins(const std::string& folder) {
  has_own_plugins = H5PLprepend(folder.c_str()) >= 0;
}

}  // namespace suptomo
