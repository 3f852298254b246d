#include "phantom/fine_image.hpp"

#include "core/parallel.hpp"
#include "projector/stacks/stack_projector.hpp"

namespace suptomo {
namespace {

/// An array of three axes, with the last one running fastest.
struct Block {
  std::array<Index, 3> lengths;
  Vector values;
};

using StridedLine = Eigen::Map<const Vector, 0, Eigen::InnerStride<>>;

/// Replaces each line along an axis by change(line), which has `length` values.
template <class Change>
Block along_axis(const Block& block, int axis, Index length, const Change& change) {
  const Index stride = (axis < 1 ? block.lengths[1] : 1) * (axis < 2 ? block.lengths[2] : 1);
  const Index old_length = block.lengths.at(axis);
  const Index lines = block.values.size() / old_length;
  Block result{block.lengths, Vector(lines * length)};
  result.lengths.at(axis) = length;
  parallel_for(lines, [&](Index line) {
    const Index outer = line / stride * stride;
    const Index inner = line % stride;
    Eigen::Map<Vector, 0, Eigen::InnerStride<>>(&result.values[outer * length + inner], length,
                                                Eigen::InnerStride<>(stride)) =
        change(StridedLine(&block.values[outer * old_length + inner], old_length,
                           Eigen::InnerStride<>(stride)));
  });
  return result;
}

/// The slope is the smaller of the two differences, and 0 at an extreme or at the edge.
Vector halved(const StridedLine& line) {
  Vector halves(2 * line.size());
  for (Index at = 0; at < line.size(); ++at) {
    const float before = line[at] - line[std::max<Index>(at - 1, 0)];
    const float after = line[std::min(at + 1, line.size() - 1)] - line[at];
    const float slope = std::clamp(0.0F, std::min(before, after), std::max(before, after));
    halves[2 * at] = line[at] - slope / 4;
    halves[2 * at + 1] = line[at] + slope / 4;
  }
  return halves;
}

/// Gives the means over `count` cells about the line's middle, each `width` old cells wide.
Vector cell_means(const StridedLine& line, Index count, double width) {
  return Vector::NullaryExpr(count, [&](Index cell) {
    const auto all = static_cast<double>(line.size());
    const double from =
        all / 2 + (static_cast<double>(cell) - static_cast<double>(count) / 2) * width;
    const double to = std::min(from + width, all);
    double sum = 0;
    for (auto at = static_cast<Index>(std::clamp(from, 0.0, all)); static_cast<double>(at) < to;
         ++at) {
      const auto left = static_cast<double>(at);
      sum += line[at] * (std::min(left + 1, to) - std::max(left, from));
    }
    return static_cast<float>(sum / width);
  });
}

Block block_of(FineImage image) {
  return {{image.grid.slices, image.grid.plane.size, image.grid.plane.size},
          std::move(image.values)};
}

ScanGeometry with_finer_rays(ScanGeometry geometry, int lines) {
  geometry.center = (geometry.axis() + 0.5) * lines - 0.5;
  geometry.rays *= lines;
  geometry.spacing /= lines;
  return geometry;
}

}  // namespace

FineImage squared(std::array<int, 3> lengths, const Vector& values, double pixel) {
  const auto [slices, rows, columns] = lengths;
  const int size = std::max(rows, columns);
  FineImage image{{{size, pixel}, slices}, {}};
  image.grid.validate();
  image.values.setZero(image.grid.voxels());
  for (Index line = 0; line < Index{slices} * rows; ++line) {
    const Index row = line / rows * size + (size - rows) / 2 + line % rows;
    image.values.segment(row * size + (size - columns) / 2, columns) =
        values.segment(line * columns, columns);
  }
  return image;
}

FineImage refined(FineImage image, double coarse_pixel, bool is_volume) {
  constexpr double rounding = 1.001;
  while (2 * image.grid.plane.pixel > rounding * coarse_pixel) {
    const VolumeGrid finer{{2 * image.grid.plane.size, image.grid.plane.pixel / 2},
                           image.grid.slices * (is_volume ? 2 : 1)};
    finer.validate();
    Block block = block_of(std::move(image));
    for (int axis = is_volume ? 0 : 1; axis < 3; ++axis) {
      block = along_axis(block, axis, 2 * block.lengths.at(axis), halved);
    }
    image = {finer, std::move(block.values)};
  }
  return image;
}

Vector resampled(const FineImage& image, const VolumeGrid& grid,
                 std::optional<double> slice_pitch) {
  Block block = block_of(image);
  for (int axis = 2; axis >= (slice_pitch ? 0 : 1); --axis) {
    const Index count = axis == 0 ? grid.slices : grid.plane.size;
    const double width =
        (axis == 0 ? slice_pitch.value_or(0) : grid.plane.pixel) / image.grid.plane.pixel;
    block = along_axis(block, axis, count,
                       [&](const StridedLine& line) { return cell_means(line, count, width); });
  }
  return std::move(block.values);
}

Vector fine_sinogram(const FineImage& image, const ScanGeometry& geometry, int lines) {
  // The plain projector, so that the data do not depend on the instruction set.
  return PlainProjector(with_finer_rays(geometry, lines), image.grid.plane).forward(image.values);
}

Vector fine_stack(const FineImage& image, const Acquisition& geometry, int lines) {
  const Acquisition fine{{.plane = with_finer_rays(geometry.plane, lines),
                          .rows = geometry.rows * lines,
                          .cone = geometry.cone,
                          .row_spacing = geometry.row_pitch() / lines,
                          .center_row = (geometry.source_row() + 0.5) * lines - 0.5,
                          .tilt = geometry.tilt},
                         geometry.orbit};
  // Without a cone, each row sees one slice.
  const VolumeGrid grid{image.grid.plane, fine.cone ? image.grid.slices : fine.rows};
  return project_stack(fine, grid,
                       fine.cone ? image.values : resampled(image, grid, fine.row_pitch()));
}

}  // namespace suptomo
