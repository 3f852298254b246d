#include "core/kernels/trial.hpp"
#include "projector/kernels/columns.hpp"

namespace suptomo {
namespace {

/// Gives the length that each row of the detector shares with a window for each slice. The window
/// is `height` rows high, around the middle of the slice's shadow.
Eigen::MatrixXd plain_overlaps(const Crossing& crossing, ColumnSizes sizes, double height) {
  return Eigen::MatrixXd::NullaryExpr(sizes.rows, sizes.slices, [&](Index row, Index slice) {
    const double middle =
        crossing.top + (static_cast<double>(slice) + 0.5) * crossing.magnification;
    const double top = std::max(middle - height / 2, static_cast<double>(row));
    const double bottom = std::min(middle + height / 2, static_cast<double>(row + 1));
    return crossing.length * std::max(bottom - top, 0.0);
  });
}

void try_crossing(KernelTrial& trial, double magnification) {
  const ColumnKernels kernels = column_kernels(trial.set());
  const ColumnSizes sizes{.slices = trial.length(37), .rows = trial.length(41)};
  const std::array<Crossing, 1> path = {
      {{.length = 0.75, .magnification = magnification, .top = trial.between(-3, 3)}}};
  const Eigen::MatrixXd weights = plain_overlaps(path[0], sizes, magnification);
  const Vector voxels = trial.values(sizes.slices);
  const Vector left = trial.values(sizes.rows);
  const Vector right = trial.values(sizes.rows);
  PaddedColumn slices(sizes.slices);
  PaddedColumn rows(sizes.rows);

  kernels.project(path, sizes, voxels.data(), slices.data(), rows.data());
  trial.compare("voxels: forward", rows.values(), weights * voxels.cast<double>());

  slices.values().setOnes();
  rows.values().setZero();
  kernels.square(path, sizes, slices.data(), rows.data());
  trial.compare("voxels: norms", rows.values(), weights.rowwise().squaredNorm());

  rows.clear_padding();
  rows.values() = left;
  Vector result = voxels;
  kernels.spread(path, sizes, rows.data(), result.data());
  trial.compare("voxels: back", result,
                voxels.cast<double>() + weights.transpose() * left.cast<double>());

  result = voxels;
  kernels.interpolate(path[0], sizes, left.data(), right.data(), 0.25, rows.data(), result.data());
  const Eigen::VectorXd blend = (0.75F * left + 0.25F * right).cast<double>();
  trial.compare("voxels: interpolate", result,
                voxels.cast<double>() + plain_overlaps(path[0], sizes, 1).transpose() * blend);
}

void try_column_kernels(KernelTrial& trial) {
  // The kernels have branches for steps of up to 1, up to 2 and more, in either direction.
  for (const double magnification : {0.4, 0.7, 1.4, 2.5}) {
    try_crossing(trial, magnification * trial.between(0.9, 1.1));
  }
}

const KernelFamily column_family(try_column_kernels);

}  // namespace
}  // namespace suptomo
