#include <matio.h>
#include <tiffio.h>
#include <zip.h>

#include "io/open_file.hpp"
#include "tests/support/stored_arrays.hpp"

namespace suptomo {
namespace {

TEST_CASE("NumPy files of any real type and order hold the same values", "[io]") {
  const Scratch scratch;
  const auto [type, bytes] =
      GENERATE(std::pair("|u1", counting<std::uint8_t>(24)),
               std::pair(">u2", counting<std::uint16_t>(24, true)),
               std::pair("<i4", counting<std::int32_t>(24)),
               std::pair(">i8", counting<std::int64_t>(24, true)),
               std::pair("<f2", counting<Eigen::half>(24)), std::pair("<f4", counting<float>(24)),
               std::pair(">f8", counting<double>(24, true)));
  CAPTURE(type);
  CHECK(read_array(scratch.file("a", npy_file(type, false, "4, 6", bytes))).values ==
        Vector::LinSpaced(24, 0, 23));
  CHECK(read_array(scratch.file("a", npy_file(type, true, "4, 6", bytes))).values[1] == 4);
  check_stack(open_data_file(scratch.file("a", npy_file(type, false, "2, 3, 4", bytes))).chosen(),
              {12, 4, 1});
  check_stack(open_data_file(scratch.file("a", npy_file(type, true, "2, 3, 4", bytes))).chosen(),
              {1, 2, 6});
}

TEST_CASE("what is written is read back, and every truncation is refused", "[io]") {
  const Scratch scratch;
  const std::string name = GENERATE("a.npy", "a.tif");
  const Array array{{3, 5}, Dice(1).vector(15)};
  write_array(scratch / name, array);
  CHECK(read_array(scratch / name).shape == array.shape);
  CHECK(read_array(scratch / name).values == array.values);
  const std::string whole = read_file(scratch / name);
  for (std::size_t size = 0; size + 4 < whole.size(); size += 7) {
    CHECK_THROWS_AS(read_array(scratch.file(name, whole.substr(0, size))), InputError);
  }
}

TEST_CASE("a header that promises too much, or the wrong thing, is refused", "[io]") {
  const Scratch scratch;
  const auto read = [&](const char* type, const char* shape) {
    read_array(scratch.file("a.npy", npy_file(type, false, shape, "12345678")));
  };
  CHECK_THROWS_WITH(read("<f8", "4000000000, 4000000000"), Says("truncated"));
  CHECK_THROWS_WITH(read("<c8", "1, 1"), Says("complex"));
  CHECK_THROWS_WITH(read("<f4", "0, 3"), Says("empty"));
  CHECK_THROWS_WITH(read("<f4", "1, 1, 1, 1"), Says("4 axes"));
}

TEST_CASE("a TIFF stack is read from strips and from tiles", "[io]") {
  const Scratch scratch;
  const bool tiled = GENERATE(false, true);
  TIFF* tiff = TIFFOpen((scratch / "a.tif").c_str(), "wb");
  for (int page = 0; page < 2; ++page) {
    for (const auto& [tag, value] :
         std::vector<std::pair<int, int>>{{TIFFTAG_IMAGEWIDTH, 4},
                                          {TIFFTAG_IMAGELENGTH, 3},
                                          {TIFFTAG_BITSPERSAMPLE, 16},
                                          {TIFFTAG_COMPRESSION, COMPRESSION_LZW},
                                          {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK}}) {
      TIFFSetField(tiff, tag, value);
    }
    const int width = tiled ? 16 : 4;
    std::vector<std::uint16_t> pixels(256);
    for (int at = 0; at < 12; ++at) {
      pixels[at / 4 * width + at % 4] = static_cast<std::uint16_t>(12 * page + at);
    }
    if (tiled) {
      TIFFSetField(tiff, TIFFTAG_TILEWIDTH, 16);
      TIFFSetField(tiff, TIFFTAG_TILELENGTH, 16);
      TIFFWriteEncodedTile(tiff, 0, pixels.data(), 512);
    } else {
      TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, 2);
      TIFFWriteEncodedStrip(tiff, 0, pixels.data(), 16);
      TIFFWriteEncodedStrip(tiff, 1, &pixels[8], 8);
    }
    TIFFWriteDirectory(tiff);
  }
  TIFFClose(tiff);
  check_stack(open_data_file(scratch / "a.tif").chosen(), {12, 4, 1});
}

TEST_CASE("MATLAB files of each version are read, with variables inside structs", "[io]") {
  const Scratch scratch;
  const auto [version, packing] = GENERATE(std::pair(MAT_FT_MAT5, MAT_COMPRESSION_NONE),
                                           std::pair(MAT_FT_MAT5, MAT_COMPRESSION_ZLIB),
                                           std::pair(MAT_FT_MAT73, MAT_COMPRESSION_NONE));
  CAPTURE(version, packing);
  std::string values = counting<double>(24);
  std::array<std::size_t, 3> shape = {2, 3, 4};
  std::array<std::size_t, 2> one = {1, 1};
  const auto array = [&](const char* name, int rank) {
    return Mat_VarCreate(name, MAT_C_DOUBLE, MAT_T_DOUBLE, rank, shape.data(), values.data(), 0);
  };
  const auto holding = [&](const char* name, std::vector<matvar_t*> fields) {
    fields.push_back(nullptr);
    return Mat_VarCreate(name, MAT_C_STRUCT, MAT_T_STRUCT, 2, one.data(),
                         static_cast<void*>(fields.data()), 0);
  };
  mat_t* file = Mat_CreateVer((scratch / "a.mat").c_str(), nullptr, version);
  for (matvar_t* variable :
       {array("stack", 3),
        holding("Ct", {array("sinogram", 2), holding("parameters", {array("angles", 2)})})}) {
    Mat_VarWrite(file, variable, packing);
    Mat_VarFree(variable);
  }
  Mat_Close(file);
  check_stack(open_data_file(scratch / "a.mat", "stack").chosen(), {1, 2, 6});
  CHECK(read_array(scratch / "a.mat").values == (Vector(6) << 0, 2, 4, 1, 3, 5).finished());
  CHECK(open_data_file(scratch / "a.mat").angles.value_or(AngleList{}).values.size() == 6);
  const std::string whole = read_file(scratch / "a.mat");
  CHECK_THROWS_WITH(read_array(scratch.file("a.mat", whole.substr(0, whole.size() - 20))),
                    Says("truncated"));
}

/// Joins whole numbers of four bytes.
std::string words_of(const std::vector<std::int32_t>& words, bool big_endian = false) {
  std::string bytes;
  for (const std::int32_t word : words) {
    bytes.append(reinterpret_cast<const char*>(&word), 4);
    std::reverse(big_endian ? bytes.end() - 4 : bytes.end(), bytes.end());
  }
  return bytes;
}

TEST_CASE("an MRC tilt series is read in either byte order, after its extended header", "[io]") {
  const Scratch scratch;
  const bool big_endian = GENERATE(false, true);
  const auto mrc = [&](int mode, int sections) {
    std::vector<std::int32_t> words = {4, 3, sections, mode};
    words.resize(256);
    words[23] = 5;
    return scratch.file("series.st", words_of(words, big_endian) + "extra" +
                                         counting<std::int16_t>(24, big_endian));
  };
  const DataFile opened = open_data_file(mrc(1, 2));
  check_stack(opened.chosen(), {12, 4, 1});
  CHECK(angle_file_beside(opened) == std::nullopt);
  const Path tilts = scratch.file("series.rawtlt", "-60\n60\n");
  CHECK(angle_file_beside(opened) == tilts);
  CHECK_THROWS_WITH(open_data_file(mrc(4, 2)), Says("complex"));
  CHECK_THROWS_WITH(open_data_file(mrc(1, 2'000'000'000)), Says("truncated"));
}

TEST_CASE("an archive of NumPy gives its scan with the fields and the angles", "[io]") {
  const Scratch scratch;
  const auto pack = [&](const std::map<std::string, std::string>& members) {
    zip_t* zip = zip_open((scratch / "a.npz").c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
    for (const auto& [name, bytes] : members) {
      zip_file_add(zip, (name + ".npy").c_str(),
                   zip_source_buffer(zip, bytes.data(), bytes.size(), 0), 0);
    }
    zip_close(zip);
    return open_data_file(scratch / "a.npz");
  };
  const std::string stack = npy_file("<f4", false, "2, 3, 4", counting<float>(24));
  const DataFile opened = pack({{"counts", stack},
                                {"flats", stack},
                                {"theta_rad", npy_file("<f8", false, "2,", counting<double>(2))}});
  check_stack(opened.chosen(), {12, 4, 1});
  CHECK(opened.flat == opened.find("flats"));
  CHECK(opened.angles.value_or(AngleList{}).radians == true);
  CHECK_THROWS_WITH(pack({{"data", npy_file("<f4", false, "30000, 30000", "1234")}}).chosen(),
                    Says("truncated"));
  CHECK_THROWS_WITH(
      pack({{"data", npy_file("<c8", false, "2, 3", counting<double>(6))}, {"preview", stack}})
          .chosen(),
      Says("complex"));
}

TEST_CASE("a MAT file of version 4 is read, full and sparse", "[io]") {
  const Scratch scratch;
  const auto matrix = [](int type, int rows, const std::vector<double>& values, int imaginary = 0) {
    return words_of({type, rows, 3, imaginary, 2}) + std::string("a\0", 2) +
           std::string(reinterpret_cast<const char*>(values.data()), 8 * values.size());
  };
  const auto read = [&](const std::string& bytes) {
    return read_array(scratch.file("a.mat", bytes)).values;
  };
  const Vector expected{{0, 0, 7, 5, 0, 0}};
  CHECK(read(matrix(0, 2, {0, 5, 0, 0, 7, 0})) == expected);
  CHECK(read(matrix(2, 3, {2, 1, 2, 1, 3, 3, 5, 7, 0})) == expected);
  CHECK_THROWS_WITH(read(matrix(0, 2, {0, 5, 0, 0, 7})), Says("truncated"));
  CHECK_THROWS_WITH(read(matrix(0, 2, std::vector<double>(12), 1)), Says("complex"));
  CHECK_THROWS_WITH(read(matrix(2, 1, {30000, 30000, 0})), Says("limit"));
}

TEST_CASE("MATLAB's sparse arrays and struct arrays are read, and a cone beam is refused", "[io]") {
  const Scratch scratch;
  std::array<std::size_t, 3> shape = {2, 3, 4};
  std::array<std::size_t, 2> two = {1, 2};
  std::array<mat_uint32_t, 2> rows = {1, 0};
  std::array<mat_uint32_t, 4> starts = {0, 1, 1, 2};
  std::array<double, 2> entries = {5, 7};
  mat_sparse_t sparse{2, rows.data(), 2, starts.data(), 4, 2, entries.data()};
  std::string values = counting<double>(24);
  const auto array = [&](int rank) {
    return Mat_VarCreate(nullptr, MAT_C_DOUBLE, MAT_T_DOUBLE, rank, shape.data(), values.data(), 0);
  };
  std::array<const char*, 3> fields = {"sinogramTotal", "parameters", "angles"};
  matvar_t* scans = Mat_VarCreateStruct("scans", 2, two.data(), fields.data(), 2);
  for (const int scan : {0, 1}) {
    matvar_t* parameters =
        Mat_VarCreateStruct(nullptr, 2, std::array<std::size_t, 2>{1, 1}.data(), &fields[2], 1);
    Mat_VarSetStructFieldByIndex(parameters, 0, 0, array(2));
    Mat_VarSetStructFieldByIndex(scans, 1, scan, parameters);
  }
  Mat_VarSetStructFieldByIndex(scans, 0, 0, array(3));
  Mat_VarSetStructFieldByIndex(
      scans, 0, 1, Mat_VarCreate(nullptr, MAT_C_SPARSE, MAT_T_DOUBLE, 2, shape.data(), &sparse, 0));
  mat_t* file = Mat_CreateVer((scratch / "a.mat").c_str(), nullptr, MAT_FT_MAT5);
  Mat_VarWrite(file, scans, MAT_COMPRESSION_NONE);
  Mat_VarFree(scans);
  Mat_Close(file);
  CHECK_THROWS_WITH(read_array(scratch / "a.mat"), Says("scans(2).sinogramTotal"));
  CHECK(read_array(scratch / "a.mat", "scans(2).sinogramTotal").values ==
        Vector{{0, 0, 7, 5, 0, 0}});
  CHECK_THAT(open_data_file(scratch / "a.mat", "scans(2).sinogramTotal").format, Says("Helsinki"));
  CHECK_THROWS_WITH(open_data_file(scratch / "a.mat", "scans.sinogramTotal").chosen(),
                    Says("cone-beam"));
}

}  // namespace
}  // namespace suptomo
