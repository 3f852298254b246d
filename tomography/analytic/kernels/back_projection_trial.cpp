#include "core/kernels/trial.hpp"
#include "tomography/analytic/kernels/plain_back_projection.hpp"
#include "tomography/analytic/padded_lines.hpp"

namespace suptomo {
namespace {

PaddedLines trial_lines(KernelTrial& trial, Index length, Index count) {
  PaddedLines lines(length, count);
  lines.values() = trial.values(length * count).reshaped(length, count);
  return lines;
}

std::array<ViewDirection, 2> trial_directions(KernelTrial& trial) {
  const double angle = trial.between(0, 7);
  return {{{std::cos(angle), std::sin(angle)}, {std::sin(angle), -std::cos(angle)}}};
}

/// The tiles are partly beside the detector.
void try_pixel_tile(KernelTrial& trial, double rays_per_pixel, double per_depth) {
  const auto directions = trial_directions(trial);
  const int rays = trial.length(9);
  PaddedLines lines = trial_lines(trial, rays, directions.size());
  const FilteredViews views{lines.first(),       lines.stride(), rays,     directions,
                            trial.between(2, 6), rays_per_pixel, per_depth};
  const TileStart tile{trial.between(-12, -3), trial.between(-1, 3)};
  Vector sums = trial.values(Index{pixel_tile_rows} * pixel_tile_columns);
  Eigen::VectorXd expected = sums.cast<double>();
  for (int row = 0; row < pixel_tile_rows; ++row) {
    for (int column = 0; column < pixel_tile_columns; ++column) {
      expected[row * pixel_tile_columns + column] +=
          plain_back_projection(views, {tile.x + column, tile.y - row, 0}, false);
    }
  }
  back_projection_kernels(trial.set()).add_to_pixels(views, tile, sums.data(), pixel_tile_columns);
  trial.compare("FBP: pixels", sums, expected);
}

void try_voxel_tile(KernelTrial& trial, double rows_per_voxel) {
  constexpr int rays = 5;
  constexpr int columns = voxel_tile_side * voxel_tile_side;
  const auto directions = trial_directions(trial);
  const int rows = trial.length(25);
  const int slices = trial.length(18);
  PaddedLines lines = trial_lines(trial, rows, rays * std::ssize(directions));
  const FilteredViews views{
      lines.first(), lines.stride(),       rays,          directions, trial.between(1, 3), 1, 0.02,
      rows,          trial.between(8, 12), rows_per_voxel};
  const TileStart tile{-1.5, 1.5, trial.between(8, 12)};
  Eigen::MatrixXf sums = Eigen::MatrixXf::Ones(voxel_tile_slices, columns);
  const auto expected =
      Eigen::MatrixXd::NullaryExpr(slices, columns, [&](Index slice, Index column) {
        const Eigen::Vector3<Index> steps(column % voxel_tile_side, -column / voxel_tile_side,
                                          -slice);
        return 1 + plain_back_projection(
                       views, Eigen::Vector3d(tile.x, tile.y, tile.z) + steps.cast<double>(), true);
      }).eval();
  back_projection_kernels(trial.set()).add_to_voxels(views, tile, slices, sums.data());
  trial.compare("FDK: voxels", sums.topRows(slices).reshaped(), expected.reshaped());
}

void try_back_projection(KernelTrial& trial) {
  // Each kernel has a branch for coarse pixels, whose rays lie far apart.
  for (const double coarseness : {trial.between(0.7, 1.8), 3.0}) {
    try_pixel_tile(trial, coarseness, 0);
    try_pixel_tile(trial, 0.7 * coarseness, 0.02);
    try_voxel_tile(trial, coarseness);
  }
}

const KernelFamily back_projection_family(try_back_projection);

}  // namespace
}  // namespace suptomo
