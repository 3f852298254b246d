#include "io/drawing/picture.hpp"

#include <png.h>

#include "core/require.hpp"
#include "io/files.hpp"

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

std::string png_bytes(const Picture& picture) {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = static_cast<png_uint_32>(picture.cols());
  image.height = static_cast<png_uint_32>(picture.rows());
  image.format = PNG_FORMAT_GRAY;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, picture.data(), 0, nullptr) == 0) {
    throw OutputError(fmt::format("cannot make a PNG of {} x {} pixels: {}", picture.rows(),
                                  picture.cols(), static_cast<const char*>(image.message)));
  }
  bytes.resize(size);
  return bytes;
}

void write_png(const Path& file, const Array& array, std::optional<Window> window) {
  write_file(file, png_bytes(to_picture(array, window ? *window : automatic_window(array.values))));
}

}  // namespace suptomo
