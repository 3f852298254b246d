#include <png.h>
#include <tiffio.h>

#include "io/open_file.hpp"
#include "tests/support/stored_arrays.hpp"

namespace suptomo {
namespace {

/// Makes a PNG of 3 × 4 numbers of 16 bits, which count from `first`.
std::string counting_png(int first) {
  std::array<std::uint16_t, 12> values{};
  std::iota(values.begin(), values.end(), first);
  png_image image{
      .version = PNG_IMAGE_VERSION, .width = 4, .height = 3, .format = PNG_FORMAT_LINEAR_Y};
  std::string bytes(1000, '\0');
  png_alloc_size_t size = bytes.size();
  REQUIRE(png_image_write_to_memory(&image, bytes.data(), &size, 0, values.data(), 0, nullptr) !=
          0);
  return bytes.substr(0, size);
}

/// Makes such a DICOM file, with implicit types. Its values are halves of the stored numbers, plus
/// `first`.
std::string counting_dicom(int first, int instance) {
  const auto raw = [](auto number) {
    return std::string(reinterpret_cast<const char*>(&number), sizeof number);
  };
  const auto word = [&](int number) { return raw(static_cast<std::uint16_t>(number)); };
  const auto element = [&](int group, int number, const std::string& value) {
    return word(group) + word(number) + raw(static_cast<std::uint32_t>(value.size())) + value;
  };
  const std::string syntax =
      word(2) + word(0x10) + "UI" + word(18) + std::string("1.2.840.10008.1.2\0", 18);
  std::string pixels;
  for (int at = 0; at < 12; ++at) {
    pixels += word(2 * at);
  }
  return std::string(128, '\0') + "DICM" + word(2) + word(0) + "UL" + word(4) +
         raw(static_cast<std::uint32_t>(syntax.size())) + syntax +
         element(8, 0x16, std::string("1.2.840.10008.5.1.4.1.1.7\0", 26)) +
         element(0x20, 0x13, fmt::format("{:<2}", instance)) + element(0x28, 2, word(1)) +
         element(0x28, 4, "MONOCHROME2 ") + element(0x28, 0x10, word(3)) +
         element(0x28, 0x11, word(4)) + element(0x28, 0x100, word(16)) +
         element(0x28, 0x101, word(16)) + element(0x28, 0x102, word(15)) +
         element(0x28, 0x103, word(0)) + element(0x28, 0x1052, fmt::format("{:<2}", first)) +
         element(0x28, 0x1053, "0.5 ") + element(0x7fe0, 0x10, pixels);
}

TEST_CASE("a folder of PNG or DICOM files is a stack, unless one is truncated", "[io]") {
  const bool is_png = GENERATE(true, false);
  const Scratch scratch;
  // The DICOM files have no ending, and their names are in the wrong order.
  const std::string last = is_png ? counting_png(12) : counting_dicom(12, 2);
  const std::string last_name = is_png ? "scan/p_10.png" : "scan/IM3";
  std::ignore = scratch.file(is_png ? "scan/p_9.png" : "scan/IM4",
                             is_png ? counting_png(0) : counting_dicom(0, 1));
  std::ignore = scratch.file(last_name, last);
  write_array(scratch / "scan/overview.tif", {{2, 2}, Vector::Ones(4)});
  const DataFile opened = open_data_file(scratch / "scan");
  check_stack(opened.chosen(), {12, 4, 1});
  CHECK(opened.warnings.empty());
  std::ignore = scratch.file(last_name, last.substr(0, last.size() - 22));
  CHECK_THROWS_WITH(open_data_file(scratch / "scan").chosen().read(0, 1),
                    Says("truncated") && Says(last_name.substr(5)));
}

TEST_CASE("a folder's flat fields are placed in time by their names or by their numbers", "[io]") {
  const Scratch scratch;
  const auto open = [&](const std::string& folder, const std::vector<std::string>& names) {
    for (const std::string& name : names) {
      std::ignore = scratch.file(fmt::format("{}/{}.png", folder, name), counting_png(0));
    }
    return open_data_file(scratch / folder);
  };
  const DataFile named = open("a", {"p_0", "p_1", "preflat_0", "preflat_1", "flat_after_0"});
  CHECK((named.flat->shape()[0] == 2 && named.flat_after->shape()[0] == 1));
  const DataFile counted = open("b", {"p_2", "p_3", "flat_0", "flat_1", "flat_4"});
  CHECK((counted.times.flats == std::vector<Index>{0, 1, 4} &&
         counted.times.views == std::vector<Index>{2, 3}));
  CHECK(open("c", {"p_0", "p_1", "flat_0", "flat_1", "flat_2"}).times.flats.empty());
}

TEST_CASE("a TIFF that is too large for pages is laid out as ImageJ's own", "[io]") {
  const Scratch scratch;
  const Vector values = Vector::LinSpaced(24, 0, 23);
  FileSet files;
  add_tiff(files, scratch / "a.tif", sliced_image(values, {3, 4}, 2), {16, {0, 65535}}, 100);
  files.commit();
  TIFF* tiff = TIFFOpen((scratch / "a.tif").c_str(), "r");
  CHECK((TIFFIsBigTIFF(tiff) == 0 && TIFFNumberOfDirectories(tiff) == 1));
  CHECK(read_file(scratch / "a.tif").substr(TIFFGetStrileOffset(tiff, 0)) ==
        counting<std::uint16_t>(24));
  TIFFClose(tiff);
  check_stack(open_data_file(scratch / "a.tif").chosen(), {12, 4, 1});
}

}  // namespace
}  // namespace suptomo
