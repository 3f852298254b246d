#include <csetjmp>
#include <cstdio>
// libjpeg's header needs those above.
#include <jpeglib.h>

#include "core/require.hpp"
#include "io/formats/images/images.hpp"

namespace suptomo {
namespace {

constexpr std::string_view damaged_jpeg =
    "is a truncated or damaged JPEG, or has more than 8 bits: copy it again, or save it as TIFF";

class JpegReading {
 public:
  explicit JpegReading(const Path& file) : file_(std::fopen(file.c_str(), "rb"), std::fclose) {
    jpeg_.err = jpeg_std_error(&errors_);
    jpeg_.client_data = this;
    errors_.error_exit = give_up;
    // The library only warns of missing data, and fills in gray.
    errors_.emit_message = [](j_common_ptr jpeg, int level) {
      if (level < 0) {
        give_up(jpeg);
      }
    };
  }
  JpegReading(const JpegReading&) = delete;
  JpegReading& operator=(const JpegReading&) = delete;
  ~JpegReading() { jpeg_destroy_decompress(&jpeg_); }

  // An error is reported by a long jump, so these two hold nothing that has a destructor.
  bool read_header() {
    if (!file_) {
      return false;
    }
    if (setjmp(on_error_) != 0) {
      return false;
    }
    jpeg_create_decompress(&jpeg_);
    jpeg_stdio_src(&jpeg_, file_.get());
    jpeg_read_header(&jpeg_, TRUE);
    return true;
  }
  bool read_samples(JSAMPLE* samples) {
    if (setjmp(on_error_) != 0) {
      return false;
    }
    jpeg_start_decompress(&jpeg_);
    while (jpeg_.output_scanline < jpeg_.output_height) {
      JSAMPROW row = samples + jpeg_.output_scanline * columns() * channels();
      jpeg_read_scanlines(&jpeg_, &row, 1);
    }
    return true;
  }

  [[nodiscard]] Index rows() const { return jpeg_.image_height; }
  [[nodiscard]] Index columns() const { return jpeg_.image_width; }
  [[nodiscard]] int channels() const { return jpeg_.num_components; }

 private:
  [[noreturn]] static void give_up(j_common_ptr jpeg) {
    std::longjmp(static_cast<JpegReading*>(jpeg->client_data)->on_error_, 1);
  }

  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  jpeg_decompress_struct jpeg_{};
  jpeg_error_mgr errors_{};
  std::jmp_buf on_error_{};
};

Table decode_jpeg(const Path& file) {
  JpegReading jpeg(file);
  require(jpeg.read_header(), "{}", damaged_jpeg);
  Eigen::Array<JSAMPLE, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> samples(
      jpeg.rows(), jpeg.columns() * jpeg.channels());
  require(jpeg.read_samples(samples.data()), "{}", damaged_jpeg);
  return gray_channel(samples.cast<double>(), jpeg.channels());
}

}  // namespace

DataFile open_jpeg(const Path& file) {
  JpegReading jpeg(file);
  require(jpeg.read_header(), "{}", damaged_jpeg);
  check_promise(static_cast<double>(jpeg.rows() * jpeg.columns()),
                static_cast<double>(file_size(file)) * most_compression);
  return {.format = "JPEG",
          .datasets = {decoded_dataset("uint8", {jpeg.rows(), jpeg.columns()},
                                       [file] { return decode_jpeg(file); })},
          .warnings = {std::string(lossy_warning)}};
}

}  // namespace suptomo
