#include <hdf5.h>
#include <matio.h>
#include <tiffio.h>

#include "io/formats/formats.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

std::string npy_file(const std::string& type, bool fortran, const std::string& shape,
                     std::string_view data) {
  const std::string header =
      fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': ({}), }}\n", type,
                  fortran ? "True" : "False", shape);
  return std::string("\x93NUMPY\x01\x00", 8) + static_cast<char>(header.size()) + '\0' + header +
         std::string(data);
}

/// 0, 1, 2, … as stored numbers.
template <class Stored>
std::string counting(int count, bool big_endian = false) {
  std::string bytes;
  for (int at = 0; at < count; ++at) {
    const auto value = static_cast<Stored>(at);
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    std::reverse(big_endian ? bytes.end() - sizeof value : bytes.end(), bytes.end());
  }
  return bytes;
}

/// Checks planes of a 2 × 3 × 4 stack that holds 0 to 23, with these strides.
void check_stack(Dataset& data, std::array<int, 3> strides) {
  REQUIRE(data.shape() == std::vector<Index>{2, 3, 4});
  for (const int axis : {0, 1}) {
    const Table expected = Table::NullaryExpr(3 - axis, 4, [&](Index row, Index column) {
      return static_cast<double>(strides.at(axis) + row * strides.at(1 - axis) +
                                 column * strides[2]);
    });
    CHECK((data.read(axis, 1) == expected).all());
  }
}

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

TEST_CASE("Data Exchange is found by itself", "[io]") {
  const Scratch scratch;
  const hid_t file = H5Fcreate((scratch / "a.h5").c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  H5Gclose(H5Gcreate2(file, "exchange", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  const std::array<hsize_t, 3> shape = {2, 3, 4};
  for (const auto& [name, rank] :
       {std::pair("exchange/data", 3), std::pair("exchange/data_white", 3),
        std::pair("exchange/theta", 1), std::pair("other", 2)}) {
    const hid_t space = H5Screate_simple(rank, shape.data(), nullptr);
    const hid_t dataset =
        H5Dcreate2(file, name, H5T_STD_U16BE, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5Dwrite(dataset, H5T_NATIVE_INT, H5S_ALL, H5S_ALL, H5P_DEFAULT, counting<int>(24).data());
    H5Dclose(dataset);
    H5Sclose(space);
  }
  H5Fclose(file);
  const DataFile opened = open_data_file(scratch / "a.h5");
  check_stack(opened.chosen(), {12, 4, 1});
  CHECK(opened.flat != nullptr);
  CHECK(opened.geometry.known_views() == 2);
  CHECK(read_array(scratch / "a.h5", "/other").shape == Shape{2, 3});
  CHECK_THROWS_WITH(read_array(scratch / "a.h5", "nothing"), Says("exchange/theta"));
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
  CHECK(open_data_file(scratch / "a.mat").geometry.known_views() == 6);
  const std::string whole = read_file(scratch / "a.mat");
  CHECK_THROWS_WITH(read_array(scratch.file("a.mat", whole.substr(0, whole.size() - 20))),
                    Says("truncated"));
}

}  // namespace
}  // namespace suptomo
