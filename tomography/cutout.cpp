#include "tomography/cutout.hpp"

#include "core/require.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {

Patch Cutout::patch(const Grid& grid) const {
  const Patch whole{grid, grid.pixel, middle_x, middle_y};
  const Range all{0, grid.size};
  return rows || columns ? whole.cropped(rows.value_or(all), columns.value_or(all)) : whole;
}

void require_in_view(const ScanGeometry& geometry, const Patch& patch) {
  const double field = std::max(std::abs(geometry.line(0, -0.5).offset),
                                std::abs(geometry.line(0, geometry.rays - 0.5).offset));
  const double nearest =
      std::hypot(std::max(std::abs(patch.middle_x) - patch.shape.columns * patch.pixel / 2, 0.0),
                 std::max(std::abs(patch.middle_y) - patch.shape.rows * patch.pixel / 2, 0.0));
  require(
      nearest < field,
      "the image would begin {:.6g} from the axis, but the rays reach only {:.6g}: give a nearer "
      "--middle, in the unit of --spacing",
      nearest, field);
  require(!geometry.fan || geometry.fan->source_distance > 1.01 * patch.radius(),
          "the source would pass through the image, which reaches {:.6g} from the axis: give a "
          "nearer --middle, or a smaller --size",
          patch.radius());
}

Grid grid_around(const Patch& patch, const std::vector<PlaneCut>& cuts) {
  Grid grid = enclosing_grid(patch);
  // The margin has a limit, which grows with the grid.
  for (int margin = 1; margin > 0; grid.size += 2 * margin) {
    margin = 0;
    for (const PlaneCut& cut : cuts) {
      margin = std::max(margin, needed_margin(cut.geometry, grid, cut.measured.sinogram, false));
    }
  }
  return grid;
}

}  // namespace suptomo
