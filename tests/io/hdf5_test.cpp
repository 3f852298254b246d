#include "io/formats/hdf5/hdf5_file.hpp"
#include "io/open_file.hpp"
#include "io/slice_reader.hpp"
#include "runs/input/scan_input.hpp"
#include "tests/support/stored_arrays.hpp"

namespace suptomo {
namespace {

/// Blosc keeps a context for good. If HDF5 unloaded that plugin at the exit, the leak sanitizer
/// would no longer see the pointer to it.
[[maybe_unused]] const herr_t plugins_stay_loaded = H5dont_atexit();

/// Writes an HDF5 file, which is whole once this is gone.
class Hdf5Writer {
 public:
  explicit Hdf5Writer(const std::string& path, hid_t creation = H5P_DEFAULT)
      : file_(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, H5P_DEFAULT)),
        links_(H5Pcreate(H5P_LINK_CREATE)) {
    H5Pset_create_intermediate_group(links_, 1);
  }

  /// Writes as many whole frames as there are values for.
  void array(const char* name, const std::vector<hsize_t>& shape, const std::vector<double>& values,
             hid_t creation = H5P_DEFAULT) const {
    const Handle space = space_of(shape);
    const Handle made(
        H5Dcreate2(file_, name, H5T_IEEE_F32BE, space, links_, creation, H5P_DEFAULT));
    std::vector<hsize_t> count = shape;
    count[0] = shape[0] * values.size() / H5Sget_simple_extent_npoints(space);
    if (count[0] > 0) {
      H5Sselect_hyperslab(space, H5S_SELECT_SET, std::vector<hsize_t>(3).data(), nullptr,
                          count.data(), nullptr);
      H5Dwrite(made, H5T_NATIVE_DOUBLE, space_of(count), space, H5P_DEFAULT, values.data());
    }
  }
  void text(const char* object, const char* name, const std::string& value) const {
    const Handle type(H5Tcopy(H5T_C_S1));
    H5Tset_size(type, value.size());
    H5Awrite(Handle(H5Acreate_by_name(file_, object, name, type, Handle(H5Screate(H5S_SCALAR)),
                                      H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)),
             type, value.data());
  }
  void link(const char* name, const char* target, const char* other_file = nullptr) const {
    other_file != nullptr ? H5Lcreate_external(other_file, target, file_, name, links_, H5P_DEFAULT)
                          : H5Lcreate_soft(target, file_, name, links_, H5P_DEFAULT);
  }
  static Handle space_of(const std::vector<hsize_t>& shape) {
    return Handle(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
  }

 private:
  Handle file_;
  Handle links_;
};

std::vector<double> rising(int count) {
  std::vector<double> values(count);
  std::iota(values.begin(), values.end(), 0);
  return values;
}

Handle in_chunks(const std::vector<hsize_t>& chunk) {
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  H5Pset_chunk(creation, static_cast<int>(chunk.size()), chunk.data());
  return creation;
}

TEST_CASE("Data Exchange is found behind a user block and a link, with its axes and units",
          "[io]") {
  const Scratch scratch;
  {
    const Handle creation(H5Pcreate(H5P_FILE_CREATE));
    H5Pset_userblock(creation, 8192);
    const Hdf5Writer file(scratch / "a.h5", creation);
    file.array("scans/7/data", {4, 3, 2}, rising(24));
    file.text("scans/7/data", "axes", "x:y:theta");
    file.array("scans/7/data_white", {4, 3, 1}, rising(12));
    file.array("scans/7/theta", {2}, {0, 1});
    file.text("scans/7/theta", "units", "RADIANS");
    file.link("exchange", "scans/7");
    file.link("scans/loop", "/scans");
    file.array("scan.2", {2, 3}, rising(6));
    file.array("scan/2", {3, 2}, rising(6));
  }
  const DataFile opened = open_data_file(scratch / "a.h5");
  check_stack(opened.chosen(), {1, 2, 6});
  REQUIRE(opened.flat != nullptr);
  CHECK(opened.flat->shape() == std::vector<Index>{1, 3, 4});
  CHECK(opened.angles.value_or(AngleList{}).radians == true);
  CHECK(read_array(scratch / "a.h5", "scan.2").shape == Shape{2, 3});
  CHECK(read_array(scratch / "a.h5", "/scan/2").shape == Shape{3, 2});
  CHECK_THROWS_WITH(read_array(scratch / "a.h5", "nothing"), Says("exchange/theta"));
}

TEST_CASE("data that are absent are neither read as zeros nor replaced", "[io]") {
  const Scratch scratch;
  const auto open = [&](const std::function<void(const Hdf5Writer&)>& write) {
    {
      const Hdf5Writer file(scratch / "a.h5");
      file.array("preview", {2, 3}, rising(6));
      write(file);
    }
    return open_data_file(scratch / "a.h5");
  };
  SECTION("a dangling link") {
    const char* name = GENERATE("exchange/data", "entry", "run7");
    CHECK_THROWS_WITH(
        open([&](const Hdf5Writer& file) { file.link(name, "/d", "gone.h5"); }).chosen(),
        Says("gone.h5"));
  }
  SECTION("chunks that were never written") {
    const DataFile opened = open([](const Hdf5Writer& file) {
      file.array("exchange/data", {5, 3, 4}, rising(24), in_chunks({1, 3, 4}));
    });
    CHECK_THROWS_WITH(opened.chosen().read(1, 0), Says("--use-views 0:2"));
    CHECK(opened.chosen().read(0, 1)(0, 0) == 12);
  }
  SECTION("a virtual array") {
    // The source fills all but the last column.
    const auto write = [](const Hdf5Writer& file) {
      const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
      const Handle part = Hdf5Writer::space_of({2, 3, 5});
      H5Sselect_hyperslab(part, H5S_SELECT_SET, std::vector<hsize_t>(3).data(), nullptr,
                          std::vector<hsize_t>{2, 3, 4}.data(), nullptr);
      H5Pset_virtual(creation, part, "source.h5", "d", Hdf5Writer::space_of({2, 3, 4}));
      file.array("exchange/data", {2, 3, 5}, {}, creation);
    };
    CHECK_THROWS_WITH(open(write).chosen().read(), Says("source.h5"));
    Hdf5Writer(scratch / "source.h5").array("d", {2, 3, 4}, rising(24));
    const Table slice = open(write).chosen().read(1, 2);
    CHECK(slice(1, 3) == 23);
    CHECK(slice.col(4).isNaN().all());
  }
}

TEST_CASE("compression filters work through their plugins", "[io]") {
  const Scratch scratch;
  const H5Z_filter_t filter =
      GENERATE(32000, 32001, 32008);  // These are LZF, Blosc and bitshuffle.
#ifndef SUPTOMO_HAS_HDF5_PLUGINS
  if (H5Zfilter_avail(filter) <= 0) {
    WARN("skipped: this HDF5 has no plugin for the filter " << filter);
    return;
  }
#endif
  REQUIRE(H5Zfilter_avail(filter) > 0);
  const Handle creation = in_chunks({1, 64, 64});
  H5Pset_filter(creation, filter, H5Z_FLAG_MANDATORY, 0, nullptr);
  Hdf5Writer(scratch / "a.h5").array("d", {1, 64, 64}, std::vector<double>(4096, 3), creation);
  CHECK(read_array(scratch / "a.h5").values == Vector::Constant(4096, 3));
}

TEST_CASE("NXtomo's frames are told apart, and each view gets the flat field of its time", "[io]") {
  const Scratch scratch;
  // Over a dark level of 10, the beam rises by 100 with each frame. The object halves it.
  const std::vector<double> keys = {2, 1, 0, 3, 0, 1};
  std::vector<double> counts;
  for (const double level : {10, 110, 110, 9999, 210, 510}) {
    counts.insert(counts.end(), 8, level);
  }
  {
    const Hdf5Writer file(scratch / "a.nxs");
    file.array("entry/instrument/detector/data", {6, 2, 4}, counts);
    file.array("entry/instrument/detector/image_key", {6}, keys);
    file.array("entry/sample/rotation_angle", {6}, {0, 0, 20, 0, 110, 0});
    file.array("entry/instrument/mask", {2, 4}, rising(8));
    file.link("entry/plot/data", "/entry/instrument/detector/data");
    file.link("entry/camera/data", "/d", "gone.h5");
  }
  Watcher silent;
  const ScanRequest request{.file = scratch / "a.nxs", .dataset = GENERATE("", "entry/plot/data")};
  const ScanInput input(open_scan(request, silent), silent);
  CHECK(input.source().geometry.plane.angles == std::vector<Degrees>{{20}, {110}});
  CHECK(input.sinogram(0).isApprox(Vector::Constant(8, std::log(2.0F))));
}

TEST_CASE("NXdata names its signal, and the axis of the angles", "[io]") {
  const Scratch scratch;
  {
    const Hdf5Writer file(scratch / "a.nxs");
    file.array("entry/plot/counts", {2, 3, 4}, rising(24));
    file.array("entry/plot/errors", {2, 3, 4}, rising(24));
    file.array("entry/plot/stage", {3}, {0, 120, 240});
    file.text("entry/plot/stage", "units", "Degrees");
    file.text("entry/plot", "signal", "counts");
    file.text("entry/plot", "axes", ".:stage:.");
  }
  const DataFile opened = open_data_file(scratch / "a.nxs");
  CHECK(opened.chosen().name() == "entry/plot/counts");
  CHECK(opened.slice_axis == 0);
  CHECK(opened.angles.value_or(AngleList{}).values == std::vector<double>{0, 120, 240});
}

/// A stack whose values are their own indices. It counts the pieces that are decoded.
class PackedStack final : public Dataset {
 public:
  PackedStack(std::vector<Index> shape, std::vector<Index> piece)
      : Dataset("", "int32", std::move(shape)), piece_(std::move(piece)) {}

  [[nodiscard]] std::vector<Index> piece() const override { return piece_; }
  void read_slab(const Slab& slab, double* values) override {
    const auto touched = [&](int axis) {
      return (slab.first[axis] + slab.count[axis] - 1) / piece_[axis] -
             slab.first[axis] / piece_[axis] + 1;
    };
    decoded += touched(0) * touched(1);
    largest_slab = std::max(largest_slab, slab.size());
    for (Index row = 0; row < slab.count[0] * slab.count[1]; ++row, values += shape()[2]) {
      const Index index =
          (slab.first[0] + row / slab.count[1]) * shape()[1] + slab.first[1] + row % slab.count[1];
      std::iota(values, values + shape()[2], static_cast<double>(index * shape()[2]));
    }
  }

  Index decoded = 0;
  Index largest_slab = 0;

 private:
  std::vector<Index> piece_;
};

TEST_CASE("a compressed stack is decoded once, in slabs", "[io]") {
  const auto [axis, piece] = GENERATE(std::pair(1, std::vector<Index>{1, 40, 1000}),
                                      std::pair(1, std::vector<Index>{7, 8, 100}),
                                      std::pair(0, std::vector<Index>{70, 1, 1000}));
  const auto stack = std::make_shared<PackedStack>(std::vector<Index>{70, 40, 1000}, piece);
  PackedStack plain(stack->shape(), piece);
  SliceReader reader(stack, axis, {0, 9, 17, 24, 39});
  for (const int slice : {17, 0, 39, 9, 17}) {
    CHECK((reader.read(slice) == plain.read(axis, slice)).all());
  }
  CHECK(stack->decoded <= 70 / piece[0] * 40 / piece[1]);
  CHECK(stack->largest_slab <= 1 << 21);
}

}  // namespace
}  // namespace suptomo
