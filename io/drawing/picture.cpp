#include "io/drawing/picture.hpp"

#include <png.h>

#include "core/require.hpp"
#include "io/system/memory.hpp"

namespace suptomo {

Window automatic_window(const Vector& values) {
  Vector sorted = values;
  const auto ranked = [&](Index rank) {
    std::nth_element(sorted.begin(), sorted.begin() + rank, sorted.end());
    return static_cast<double>(sorted[rank]);
  };
  const Index outliers = values.size() / 1000;
  Window window{ranked(outliers), ranked(values.size() - 1 - outliers)};
  if (window.black == window.white) {
    window = {values.minCoeff(), values.maxCoeff()};
  }
  return window.black < window.white
             ? window
             : Window{window.black, window.black + 1 + std::abs(window.black)};
}

Picture to_picture(const Array& array, Window window) {
  require_size("the array", array.values, array.shape.size());
  require(window.black < window.white, "window is {}:{}: give LO:HI with LO below HI", window.black,
          window.white);
  const Eigen::ArrayXd levels =
      (array.values.array().cast<double>() - window.black) / (window.white - window.black);
  return (255 * (levels > 0).select(levels.min(1), 0.0))
      .round()
      .cast<std::uint8_t>()
      .reshaped<Eigen::RowMajor>(array.shape.rows, array.shape.columns);
}

Picture side_by_side(const std::vector<Picture>& pictures) {
  constexpr Index gap = 6;
  Index rows = 0;
  Index columns = -gap;
  for (const Picture& picture : pictures) {
    rows = std::max(rows, picture.rows());
    columns += picture.cols() + gap;
  }
  Picture joined = Picture::Constant(rows, columns, 255);
  Index left = 0;
  for (const Picture& picture : pictures) {
    joined.block(0, left, picture.rows(), picture.cols()) = picture;
    left += picture.cols() + gap;
  }
  return joined;
}

std::string png_bytes(const Picture& picture, Packing packing) {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = static_cast<png_uint_32>(picture.cols());
  image.height = static_cast<png_uint_32>(picture.rows());
  image.format = PNG_FORMAT_GRAY;
  image.flags = packing == Packing::quick ? PNG_IMAGE_FLAG_FAST : 0;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, picture.data(), 0, nullptr) == 0) {
    throw OutputError(fmt::format("cannot make a PNG of {} x {} pixels: {}", picture.rows(),
                                  picture.cols(), static_cast<const char*>(image.message)));
  }
  bytes.resize(size);
  return bytes;
}

std::optional<Array> read_png(const Path& file) {
  if (std::error_code ignored;
      !is_regular_file(file, ignored) || read_start(file, 4) != "\x89PNG") {
    return std::nullopt;
  }
  const std::string bytes = read_file(file);
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  const std::unique_ptr<png_image, decltype(&png_image_free)> release(&image, png_image_free);
  const auto require_read = [&](int has_succeeded) {
    require(has_succeeded != 0, "{}: is a damaged PNG ({}): save it again", file.string(),
            static_cast<const char*>(image.message));
  };
  require_read(png_image_begin_read_from_memory(&image, bytes.data(), bytes.size()));
  const Shape shape{static_cast<int>(image.height), static_cast<int>(image.width)};
  require_memory_for(2 * shape.size());
  // Each depth is read as it is stored, so that no gamma is applied.
  const auto levels = [&]<class Level>(Level /*tag*/, png_uint_32 format) {
    Eigen::VectorX<Level> values = Eigen::VectorX<Level>::Zero(shape.size());
    image.format = format;
    require_read(png_image_finish_read(&image, nullptr, values.data(), 0, nullptr));
    return Array{shape, values.template cast<float>() /
                            static_cast<float>(std::numeric_limits<Level>::max())};
  };
  return (image.format & PNG_FORMAT_FLAG_LINEAR) != 0 ? levels(std::uint16_t{}, PNG_FORMAT_LINEAR_Y)
                                                      : levels(std::uint8_t{}, PNG_FORMAT_GRAY);
}

void write_png(const Path& file, const Array& array, std::optional<Window> window) {
  write_file(file, png_bytes(to_picture(array, window ? *window : automatic_window(array.values))));
}

}  // namespace suptomo
