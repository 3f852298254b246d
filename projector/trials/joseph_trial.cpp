#include "core/kernels/trial.hpp"
#include "projector/kernels/joseph.hpp"

namespace suptomo {
namespace {

/// Gives the weight of each voxel in each ray.
Eigen::MatrixXd plain_samples(const RayRun& run, Index voxels) {
  return Eigen::MatrixXd::NullaryExpr(run.count, voxels, [&](Index ray, Index voxel) {
    const auto index_along = [&](VoxelAxis axis) {
      return static_cast<double>(voxel / axis.stride % axis.length);
    };
    double weight = 1;
    for (int across = 0; across < 2; ++across) {
      const double place =
          run.starts.at(across)[ray] + index_along(run.axes[0]) * run.slopes.at(across)[ray];
      const double inside = 0.5 - std::abs(place - index_along(run.axes.at(across + 1)));
      weight *= std::clamp(0.5 + inside * run.sharpness.at(across)[ray], 0.0, 1.0);
    }
    return weight;
  });
}

/// Gives the starts, the slopes and the sharpness of rays, and of those that pad them.
Eigen::MatrixXf rays_for_trial(KernelTrial& trial, int count, int slices, bool are_in_order) {
  Eigen::MatrixXf rays = Eigen::MatrixXf::Zero(count + joseph_padding, 6);
  rays.leftCols(2).setConstant(-2);
  rays.topRows(count) = trial.values(Index{6} * count).reshaped(count, 6);
  rays.rightCols(2) = 1 + rays.rightCols(2).array().abs();
  if (are_in_order) {
    const Eigen::ArrayXf place = Eigen::ArrayXf::LinSpaced(count, -1, 1.2F);
    rays.topLeftCorner(count, 4) =
        (place + place.square() / 8).matrix() * Eigen::RowVector4f(0.5F, 1, 0.1F, 0.2F);
    rays.col(5).setOnes();
  }
  rays.col(0).head(count) = 3 * rays.col(0).head(count).array() + 1.5F;
  rays.col(1).head(count) *= static_cast<float>(slices);
  return rays;
}

void try_run(KernelTrial& trial, int slices, WindowKernels windows = {}) {
  constexpr int size = 4;
  JosephKernels kernels = joseph_kernels(trial.set());
  if (windows.project != nullptr) {
    kernels = {windows.project, kernels.square, windows.spread};
  }
  const int count = trial.length(slices < joseph_padding ? 17 : 40);
  Eigen::MatrixXf rays = rays_for_trial(trial, count, slices, windows.project != nullptr);
  const Index padded = rays.rows();
  const RayRun run{{{{size, size * slices}, {size, slices}, {slices, 1}}},
                   0,
                   size,
                   count,
                   {&rays(0, 0), &rays(0, 1)},
                   {&rays(0, 2), &rays(0, 3)},
                   {&rays(0, 4), &rays(0, 5)}};
  const Vector voxels = trial.values(Index{size} * size * slices);
  const Vector values = trial.values(padded);
  const Eigen::MatrixXd weights = plain_samples(run, voxels.size());

  Vector sums = Vector::Zero(padded);
  kernels.project(run, voxels.data(), sums.data());
  trial.compare("free rays: forward", sums.head(count), weights * voxels.cast<double>());

  sums.setZero();
  kernels.square(run, sums.data());
  trial.compare("free rays: norms", sums.head(count), weights.rowwise().squaredNorm());

  Vector result = voxels;
  kernels.spread(run, values.data(), result.data());
  trial.compare("free rays: back", result,
                voxels.cast<double>() + weights.transpose() * values.head(count).cast<double>());
}

void try_joseph_kernels(KernelTrial& trial) {
  try_run(trial, 1);
  try_run(trial, 3);
  try_run(trial, joseph_padding + 2, window_kernels(trial.set()));
}

const KernelFamily joseph_family(try_joseph_kernels);

}  // namespace
}  // namespace suptomo
