// PNG, with the numbers as they are stored. libpng's simpler interface would apply the file's
// gamma.

#include <png.h>

#include <bit>

#include "core/require.hpp"
#include "io/formats/images/images.hpp"

namespace suptomo {
namespace {

constexpr std::string_view damaged_png = "is a truncated or damaged PNG: write or copy it again";

class PngReading {
 public:
  explicit PngReading(const Path& file)
      : file_(std::fopen(file.c_str(), "rb"), std::fclose),
        png_(png_create_read_struct(
            PNG_LIBPNG_VER_STRING, nullptr,
            [](png_structp png, const char* /*message*/) { png_longjmp(png, 1); },
            [](png_structp /*png*/, const char* /*message*/) {})),
        info_(png_create_info_struct(png_)) {}
  PngReading(const PngReading&) = delete;
  PngReading& operator=(const PngReading&) = delete;
  ~PngReading() { png_destroy_read_struct(&png_, &info_, nullptr); }

  // libpng reports an error by a long jump, so these two hold nothing that has a destructor.
  bool read_header() {
    if (!file_ || info_ == nullptr) {
      return false;
    }
    if (setjmp(png_jmpbuf(png_)) != 0) {
      return false;
    }
    png_init_io(png_, file_.get());
    png_read_info(png_, info_);
    if (png_get_color_type(png_, info_) == PNG_COLOR_TYPE_PALETTE) {
      png_set_palette_to_rgb(png_);
    }
    png_set_packing(png_);
    png_set_strip_alpha(png_);
    png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    return true;
  }
  bool read_rows(png_bytep* rows) {
    if (setjmp(png_jmpbuf(png_)) != 0) {
      return false;
    }
    png_read_image(png_, rows);
    return true;
  }

  [[nodiscard]] Index rows() const { return png_get_image_height(png_, info_); }
  [[nodiscard]] Index columns() const { return png_get_image_width(png_, info_); }
  [[nodiscard]] int channels() const { return png_get_channels(png_, info_); }
  [[nodiscard]] Element element() const {
    const int bytes = png_get_bit_depth(png_, info_) / 8;
    return {Element::Kind::unsigned_integer, bytes,
            bytes > 1 && std::endian::native == std::endian::little};
  }

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  png_structp png_;
  png_infop info_;
};

Table decode_png(const Path& file) {
  PngReading png(file);
  require(png.read_header(), "{}", damaged_png);
  Table samples(png.rows(), png.columns() * png.channels());
  const Index row_bytes = samples.cols() * png.element().bytes;
  std::string bytes(samples.rows() * row_bytes, '\0');
  std::vector<png_bytep> rows(samples.rows());
  for (Index row = 0; row < samples.rows(); ++row) {
    rows[row] = reinterpret_cast<png_bytep>(&bytes[row * row_bytes]);
  }
  require(png.read_rows(rows.data()), "{}", damaged_png);
  png.element().decode(bytes.data(), samples.size(), samples.data());
  return gray_channel(samples, png.channels());
}

}  // namespace

DataFile open_png(const Path& file) {
  PngReading png(file);
  require(png.read_header(), "{}", damaged_png);
  check_promise(static_cast<double>(png.rows() * png.columns()) / 8,
                static_cast<double>(file_size(file)) * most_compression);
  return {.format = "PNG",
          .datasets = {decoded_dataset(png.element().name(), {png.rows(), png.columns()},
                                       [file] { return decode_png(file); })}};
}

}  // namespace suptomo
