// MRC2014. Its lengths are in ångströms, and its bytes are signed. It has no field for the scale of
// integers, so that is written as a label.

#include <fmt/format.h>

#include <bit>
#include <cstring>

#include "io/formats/writers/writers.hpp"

namespace suptomo {
namespace {

/// The header's statistics of the stored numbers.
struct StoredStatistics {
  template <class Stored>
  void add(const std::string& bytes) {
    const auto values = Eigen::ArrayX<Stored>::Map(reinterpret_cast<const Stored*>(bytes.data()),
                                                   bytes.size() / sizeof(Stored))
                            .template cast<double>();
    least = std::min(least, values.minCoeff());
    greatest = std::max(greatest, values.maxCoeff());
    sum += values.sum();
    squares += values.square().sum();
    count += static_cast<double>(values.size());
  }

  double least = INFINITY;
  double greatest = -INFINITY;
  double sum = 0;
  double squares = 0;
  double count = 0;
};

constexpr int signed_byte_shift = 128;

std::string mrc_header(const SlicedImage& image, const Encoding& encoding,
                       const StoredStatistics& stored) {
  std::string header(1024, '\0');
  // Words of four bytes are counted from 1, as in the specification.
  const auto put = [&](std::size_t word, auto... values) {
    ((std::memcpy(&header[4 * (word++ - 1)], &values, 4)), ...);
  };
  const auto put_floats = [&](std::size_t word, auto... values) {
    put(word, static_cast<float>(values)...);
  };
  const Calibration& scale = image.calibration;
  const double angstroms = scale.metres().value_or(1e-10) * 1e10;
  const auto [rows, columns] = image.shape;
  const double mean = stored.sum / stored.count;
  put(1, columns, rows, image.count(), encoding.bits == 8 ? 0 : encoding.bits == 16 ? 6 : 2);
  put(8, columns, rows, image.count());
  put_floats(11, columns * scale.pixel * angstroms, rows * scale.pixel * angstroms,
             image.count() * scale.slice_spacing * angstroms, 90, 90, 90);
  put(17, 1, 2, 3);
  put_floats(20, stored.least, stored.greatest, mean);
  put(23, image.slices ? 1 : 0);
  put(28, 20140);
  header.replace(208, 6,
                 std::endian::native == std::endian::little ? "MAP \x44\x44" : "MAP \x11\x11");
  put_floats(55, std::sqrt(std::max(stored.squares / stored.count - mean * mean, 0.0)));
  put(56, 1);
  const std::string label =
      encoding.is_integer()
          ? fmt::format("suptomo: value = {:.9g} + {:.9g} * stored",
                        encoding.range.black +
                            (encoding.bits == 8 ? signed_byte_shift * encoding.step() : 0),
                        encoding.step())
          : "suptomo";
  return header.replace(224, 80, fmt::format("{:80}", label));
}

}  // namespace

void add_mrc(FileSet& files, const Path& file, const SlicedImage& image, const Encoding& encoding) {
  StagedStream stream(files, file);
  StoredStatistics stored;
  stream.write(mrc_header(image, encoding, {.least = 0, .greatest = 0, .count = 1}));
  for (int slice = 0; slice < image.count(); ++slice) {
    std::string bytes = encoding.encode(image.read(slice));
    if (encoding.bits == 8) {
      std::ranges::for_each(
          bytes, [](char& level) { level = static_cast<char>(level ^ signed_byte_shift); });
      stored.add<std::int8_t>(bytes);
    } else {
      encoding.bits == 16 ? stored.add<std::uint16_t>(bytes) : stored.add<float>(bytes);
    }
    stream.write(bytes);
  }
  stream.go_to(0);
  stream.write(mrc_header(image, encoding, stored));
  stream.close();
}

}  // namespace suptomo
