#include <suptomo/volume_projector.hpp>

#include "core/parallel.hpp"
#include "core/require.hpp"
#include "projector/stacks/stack_projector.hpp"

namespace suptomo {

PlainVolumeProjector::PlainVolumeProjector(StackGeometry geometry, VolumeGrid grid)
    : geometry_(std::move(geometry)), grid_(grid), plane_(geometry_.plane, grid.plane) {
  require_projectable(geometry_, grid_);
}

void PlainVolumeProjector::row(Index index, std::vector<Weight>& weights) const {
  const Index line = index / geometry_.rows;
  const auto detector_row = static_cast<int>(index % geometry_.rows);
  std::vector<Weight> in_plane;
  plane_.row(line, in_plane);
  weights.clear();
  const ScanGeometry& scan = geometry_.plane;
  if (!geometry_.cone || !scan.fan) {
    for (const auto& [pixel, length] : in_plane) {
      weights.push_back({pixel * grid_.slices + detector_row, length});
    }
    return;
  }
  const auto [source, detector] = *scan.fan;
  const Eigen::Vector2d along = unit_vector(scan.angles[line / scan.rays]);
  const Eigen::Vector2d seen =
      geometry_.position(static_cast<double>(line % scan.rays), detector_row);
  const double secant = std::hypot(1, seen.y() / std::hypot(detector, seen.x()));
  const double side = grid_.plane.pixel;
  for (const auto& [pixel, length] : in_plane) {
    const int pixel_row = pixel / grid_.plane.size;
    const double depth = source - grid_.plane.x(pixel % grid_.plane.size) * along.y() +
                         grid_.plane.y(pixel_row) * along.x();
    // At this pixel, the row sees the heights from `bottom` to `top`.
    const double top = -(seen.y() - geometry_.row_pitch() / 2) * depth / detector;
    const double bottom = -(seen.y() + geometry_.row_pitch() / 2) * depth / detector;
    const auto slice_at = [&](double z) {
      return static_cast<int>(std::clamp((grid_.z(-0.5) - z) / side, 0.0, grid_.slices - 1.0));
    };
    for (int slice = slice_at(top); slice <= slice_at(bottom); ++slice) {
      const double shared =
          std::min(top, grid_.z(slice - 0.5)) - std::max(bottom, grid_.z(slice + 0.5));
      if (shared > 0) {
        weights.push_back(
            {pixel * grid_.slices + slice, length * secant * shared / (top - bottom)});
      }
    }
  }
}

double PlainVolumeProjector::typical_solution_value(const Vector& data) const {
  require_size("the data", data, rows());
  return typical_attenuation(plane_, data);
}

}  // namespace suptomo
