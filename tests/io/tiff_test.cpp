#include <fmt/ranges.h>
#include <tiffio.h>

#include "io/formats/images/file_series.hpp"
#include "io/open_file.hpp"
#include "tests/support/stored_arrays.hpp"

namespace suptomo {
namespace {

/// Writes a page of 3 × 4 values, and after them any further ones.
void write_page(TIFF* tiff, std::string values, const std::map<int, int>& tags = {}) {
  std::map<int, int> all = tags;
  all.insert({{TIFFTAG_IMAGEWIDTH, 4},
              {TIFFTAG_IMAGELENGTH, 3},
              {TIFFTAG_BITSPERSAMPLE, 8},
              {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK}});
  for (const auto& [tag, value] : all) {
    TIFFSetField(tiff, tag, value);
  }
  TIFFWriteRawStrip(tiff, 0, values.data(), std::ssize(values));
  TIFFWriteDirectory(tiff);
}

TEST_CASE("a TIFF's orientation is applied, and its thumbnail is left out", "[io]") {
  const Scratch scratch;
  const auto read = [&](int orientation) {
    TIFF* tiff = TIFFOpen((scratch / "a.tif").c_str(), "w");
    write_page(tiff, "abc",
               {{TIFFTAG_IMAGEWIDTH, 1}, {TIFFTAG_SUBFILETYPE, FILETYPE_REDUCEDIMAGE}});
    write_page(tiff, counting<std::uint8_t>(12), {{TIFFTAG_ORIENTATION, orientation}});
    TIFFClose(tiff);
    return read_array(scratch / "a.tif").values;
  };
  CHECK(read(ORIENTATION_TOPLEFT) == Vector::LinSpaced(12, 0, 11));
  CHECK(read(ORIENTATION_BOTRIGHT) == Vector::LinSpaced(12, 11, 0));
  CHECK(read(ORIENTATION_BOTLEFT).head(4) == Vector::LinSpaced(4, 8, 11));
  CHECK_THROWS_WITH(read(ORIENTATION_LEFTTOP), Says("orientation"));
}

TEST_CASE("ImageJ's large stack has more pages than it describes", "[io]") {
  const Scratch scratch;
  const auto open = [&](const char* description) {
    TIFF* tiff = TIFFOpen((scratch / "a.tif").c_str(), "w");
    TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, description);
    write_page(tiff, counting<std::uint8_t>(24));
    TIFFClose(tiff);
    return open_data_file(scratch / "a.tif");
  };
  check_stack(open("ImageJ=1.54\nimages=2\nslices=2\n").chosen(), {12, 4, 1});
  CHECK_THROWS_WITH(open("ImageJ=1.54\nimages=900000\n"), Says("truncated"));
}

TEST_CASE("files are sorted into series by their numbers", "[io]") {
  const auto files = [](const std::vector<std::string>& names) {
    std::vector<std::string> lines;
    for (const FileSeries& series : sort_into_series(names)) {
      lines.push_back(fmt::to_string(fmt::join(series.files, " ")));
    }
    return lines;
  };
  using Lines = std::vector<std::string>;
  CHECK(files({"p10", "p2", "p1"}) == Lines{"p1 p2 p10"});
  CHECK(files({"t_4.5", "t_-9.0", "t_-4.5"}) == Lines{"t_-9.0 t_-4.5 t_4.5"});
  CHECK(files({"s1_1", "s2_1", "s1_2", "s2_2"}) == Lines{"s1_1 s1_2", "s2_1 s2_2"});
  CHECK(sort_into_series({"p1", "p2", "p3", "p5", "p6", "p7"}).front().missing == "4");
  CHECK(role_by_name("FlatField_01.tif") == FileSeries::Role::flats);
  CHECK(role_by_name("flatworm_01.tif") == FileSeries::Role::projections);
}

TEST_CASE("a folder or a pattern of TIFFs is a stack, with the fields beside it", "[io]") {
  const Scratch scratch;
  const Vector values = Vector::LinSpaced(24, 0, 23);
  write_array(scratch / "scan/p_9.tif", {{3, 4}, values.head(12)});
  write_array(scratch / "scan/p_10.tif", {{3, 4}, values.tail(12)});
  for (const char* name : {"flat_before_1", "flat_after_1", "darks/0", "preview"}) {
    write_array(scratch / fmt::format("scan/{}.tif", name), {{3, 4}, Vector::Ones(12)});
  }
  for (const char* name : {"scan", "scan/p_*.tif"}) {
    const DataFile opened = open_data_file(scratch / name);
    check_stack(opened.chosen(), {12, 4, 1});
    REQUIRE((opened.flat && opened.flat_after && opened.dark));
    CHECK(opened.flat_after->name() == "flat_after_1.tif");
  }
  write_array(scratch / "scan/p_11.tif", {{2, 4}, Vector::Ones(8)});
  CHECK_THROWS_WITH(open_data_file(scratch / "scan").chosen(), Says("p_11.tif"));
}

}  // namespace
}  // namespace suptomo
