#include "core/kernels/trial.hpp"
#include "projector/kernels/columns.hpp"

namespace suptomo {
namespace {

/// Gives the length that each row of the detector shares with the shadow of each slice.
Eigen::MatrixXd plain_overlaps(const Crossing& crossing, ColumnSizes sizes) {
  return Eigen::MatrixXd::NullaryExpr(sizes.rows, sizes.slices, [&](Index row, Index slice) {
    const double start = crossing.top + static_cast<double>(slice) * crossing.magnification;
    const double top = std::max(start, static_cast<double>(row));
    const double bottom = std::min(start + crossing.magnification, static_cast<double>(row + 1));
    return crossing.length * std::max(bottom - top, 0.0);
  });
}

void try_crossing(KernelTrial& trial, double magnification) {
  const ColumnKernels kernels = column_kernels(trial.set());
  const ColumnSizes sizes{.slices = trial.length(37), .rows = trial.length(41)};
  const std::array<Crossing, 1> path = {
      {{.length = 0.75, .magnification = magnification, .top = trial.between(-3, 3)}}};
  const Eigen::MatrixXd weights = plain_overlaps(path[0], sizes);
  const Vector voxels = trial.values(sizes.slices);
  const Vector values = trial.values(sizes.rows);
  PaddedColumn slices(sizes.slices);
  PaddedColumn rows(sizes.rows);

  kernels.project(path, sizes, voxels.data(), slices.data(), rows.data());
  trial.compare("voxels: forward", rows.values(), weights * voxels.cast<double>());

  slices.values().setOnes();
  rows.values().setZero();
  kernels.square(path, sizes, slices.data(), rows.data());
  trial.compare("voxels: norms", rows.values(), weights.rowwise().squaredNorm());

  rows.clear_padding();
  rows.values() = values;
  Vector result = voxels;
  kernels.spread(path, sizes, rows.data(), result.data());
  trial.compare("voxels: back", result,
                voxels.cast<double>() + weights.transpose() * values.cast<double>());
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
