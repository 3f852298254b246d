#include <suptomo/volume_geometry.hpp>

#include "core/parallel.hpp"
#include "core/require.hpp"

namespace suptomo {
namespace {

constexpr Index most_stack_values = Index{1} << 36;
/// A larger tilt would leave much of an upright detector without data.
constexpr double steepest_tilt = 20;

/// Transposes a table whose rows are stored one after another. Tiles keep both sides in the cache.
void transpose_table(const float* from, Index rows, Index columns, float* to) {
  constexpr Index tile = 32;
  const Index tiles_across = (columns + tile - 1) / tile;
  const auto source = Eigen::MatrixXf::Map(from, columns, rows);
  auto target = Eigen::MatrixXf::Map(to, rows, columns);
  parallel_for(tiles_across * ((rows + tile - 1) / tile), [&](Index index) {
    const Index top = index / tiles_across * tile;
    const Index left = index % tiles_across * tile;
    const Index height = std::min(tile, rows - top);
    const Index width = std::min(tile, columns - left);
    target.block(top, left, height, width) = source.block(left, top, width, height).transpose();
  });
}

Vector transposed_volume(const Vector& volume, Index rows, Index columns) {
  require_size("the volume", volume, rows * columns);
  Vector result(volume.size());
  transpose_table(volume.data(), rows, columns, result.data());
  return result;
}

void transpose_views(Vector& stack, const StackGeometry& geometry, Index rows, Index columns) {
  require_size("the stack", stack, geometry.size());
  Vector view;
  for (Index first = 0; first < stack.size(); first += rows * columns) {
    view = stack.segment(first, rows * columns);
    transpose_table(view.data(), rows, columns, &stack[first]);
  }
}

}  // namespace

Vector VolumeGrid::pack(const Vector& volume) const {
  return transposed_volume(volume, slices, plane.pixels());
}

Vector VolumeGrid::unpack(const Vector& volume) const {
  return transposed_volume(volume, plane.pixels(), slices);
}

void VolumeGrid::validate() const {
  plane.validate();
  require_within("slices", slices, 1, max_grid_size);
  require(std::isfinite(height), "the volume's height is {}: give a finite one", height);
}

Eigen::Vector2d StackGeometry::position(double ray, double row) const {
  const Eigen::Vector2d turn = unit_vector(tilt);
  const double across = (ray - plane.axis()) * plane.spacing;
  const double down = (row - source_row()) * row_pitch();
  return {across * turn.x() - down * turn.y(), down * turn.x() + across * turn.y()};
}

Eigen::Vector2d StackGeometry::place(const Eigen::Vector2d& position) const {
  const Eigen::Vector2d turn = unit_vector(tilt);
  return {plane.axis() + position.dot(turn) / plane.spacing,
          source_row() + (position.y() * turn.x() - position.x() * turn.y()) / row_pitch()};
}

StackGeometry StackGeometry::upright() const {
  StackGeometry untilted = *this;
  untilted.tilt = {};
  return untilted;
}

Vector StackGeometry::pack(Vector stack) const {
  transpose_views(stack, *this, rows, plane.rays);
  return stack;
}

Vector StackGeometry::unpack(Vector stack) const {
  transpose_views(stack, *this, plane.rays, rows);
  return stack;
}

void StackGeometry::validate() const {
  plane.validate();
  require_within("rows", rows, 1, max_grid_size);
  require(size() <= most_stack_values, "{} views of {} x {} values are too many: use fewer",
          plane.views(), rows, plane.rays);
  require(!cone || plane.fan,
          "a cone beam needs --source-distance and --detector-distance: give both");
  require_within("row-spacing", row_pitch(), plane.spacing / 100, plane.spacing * 100);
  require_within("center-row", source_row(), -max_rays, max_rays);
  require_within("tilt", tilt.value, -steepest_tilt, steepest_tilt);
}

void StackGeometry::validate(const VolumeGrid& grid) const {
  validate();
  grid.validate();
  plane.validate(grid.plane);
  require(cone || grid.slices == rows,
          "the volume has {} slices and the stack {} rows: without a cone, give as many of each",
          grid.slices, rows);
}

Vector retilt(Vector stack, const StackGeometry& geometry, Degrees new_tilt) {
  geometry.validate();
  require_size("the stack", stack, geometry.size());
  if (new_tilt == geometry.tilt) {
    return stack;
  }
  StackGeometry turned = geometry;
  turned.tilt = new_tilt;
  turned.validate();
  const Index rows = geometry.rows;
  const Eigen::Array2d last(geometry.plane.rays - 1, geometry.rows - 1);
  const auto old_place = [&](double ray, double row) -> Eigen::Array2d {
    return geometry.place(turned.position(ray, row));
  };
  const Eigen::Array2d per_row = old_place(0, 1) - old_place(0, 0);
  Vector view;
  for (Index first = 0; first < stack.size(); first += geometry.view_size()) {
    view = stack.segment(first, geometry.view_size());
    parallel_for(geometry.plane.rays, [&](Index ray) {
      const Eigen::Array2d top = old_place(static_cast<double>(ray), 0);
      for (Index row = 0; row < rows; ++row) {
        const Eigen::Array2d place = (top + static_cast<double>(row) * per_row).max(0).min(last);
        const Eigen::Array2i low = place.cast<int>();
        const Eigen::Array2d part = place - low.cast<double>();
        const auto along_rows = [&](Index column) {
          const float* values = &view[column * rows + low.y()];
          return part.y() > 0 ? values[0] + part.y() * (values[1] - values[0]) : values[0];
        };
        const double left = along_rows(low.x());
        stack[first + ray * rows + row] = static_cast<float>(
            part.x() > 0 ? left + part.x() * (along_rows(low.x() + 1) - left) : left);
      }
    });
  }
  return stack;
}

}  // namespace suptomo
