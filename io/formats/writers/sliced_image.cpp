#include "io/formats/writers/sliced_image.hpp"

#include <map>

#include "core/parallel.hpp"

namespace suptomo {
namespace {

template <class Level>
std::string as_levels(const Eigen::ArrayXf& levels) {
  std::string bytes(levels.size() * sizeof(Level), '\0');
  Eigen::ArrayX<Level>::Map(reinterpret_cast<Level*>(bytes.data()), levels.size()) =
      (levels.min(std::numeric_limits<Level>::max()).max(0) + 0.5F).template cast<Level>();
  return bytes;
}

}  // namespace

std::optional<double> Calibration::metres() const {
  static const std::map<std::string, double> units = {
      {"nm", 1e-9}, {"um", 1e-6}, {"mm", 1e-3}, {"cm", 1e-2}, {"m", 1}};
  return units.contains(unit) ? std::optional(units.at(unit)) : std::nullopt;
}

std::vector<Index> SlicedImage::lengths() const {
  return slices ? std::vector<Index>{*slices, shape.rows, shape.columns}
                : std::vector<Index>{shape.rows, shape.columns};
}

Vector SlicedImage::whole() const {
  Vector values(count() * shape.size());
  for (int slice = 0; slice < count(); ++slice) {
    values.segment(slice * shape.size(), shape.size()) = read(slice);
  }
  return values;
}

Window SlicedImage::extremes() const {
  Window all{INFINITY, -INFINITY};
  for (int slice = 0; slice < count(); ++slice) {
    const Vector values = read(slice);
    all = {std::min<double>(all.black, values.minCoeff()),
           std::max<double>(all.white, values.maxCoeff())};
  }
  return all;
}

SlicedImage sliced_image(const Vector& values, Shape shape, std::optional<int> slices) {
  return {shape, slices, [&values, size = shape.size()](int slice) -> Vector {
            return values.segment(slice * size, size);
          }};
}

SlicedImage sliced_packed_volume(const Vector& values, Shape shape, int slices) {
  // A cache line holds the values of several slices, so those are unpacked together.
  struct Group {
    int first = -1;
    Eigen::MatrixXf slices;
  };
  const auto read = [&values, slices, size = shape.size(),
                     group = std::make_shared<Group>()](int slice) -> Vector {
    if (const int first = slice - slice % unpacked_slices; first != group->first) {
      const auto packed = Eigen::MatrixXf::Map(values.data(), slices, size)
                              .middleRows(first, std::min(unpacked_slices, slices - first));
      group->first = -1;
      group->slices.resize(size, packed.rows());
      for_chunks(size, [&](Range chunk) {
        constexpr Index tile = 8;
        for (Index pixel = chunk.begin; pixel < chunk.end; pixel += tile) {
          const Index count = std::min(tile, chunk.end - pixel);
          group->slices.middleRows(pixel, count) = packed.middleCols(pixel, count).transpose();
        }
      });
      group->first = first;
    }
    return group->slices.col(slice - group->first);
  };
  return {shape, slices, read};
}

std::string Encoding::encode(const Vector& values) const {
  if (!is_integer()) {
    return std::string(bytes_of(values));
  }
  const Eigen::ArrayXf levels =
      ((values.array().cast<double>() - range.black) / step()).cast<float>();
  return bits == 8 ? as_levels<std::uint8_t>(levels) : as_levels<std::uint16_t>(levels);
}

}  // namespace suptomo
