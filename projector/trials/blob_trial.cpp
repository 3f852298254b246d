#include "core/kernels/trial.hpp"
#include "projector/kernels/blob_rays.hpp"

namespace suptomo {
namespace {

/// Gives each blob's weight in a steep ray, from its distance. BlobProjector would first fill a
/// table, which takes too long.
Eigen::VectorXd plain_blob_weights(const Blob& blob, const Grid& grid, const Line& line) {
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(grid.pixels());
  for (int row = 0; row < grid.size; ++row) {
    for (int column = 0; column < grid.size; ++column) {
      const double distance = grid.x(column) * line.cos + grid.y(row) * line.sin - line.offset;
      if (std::abs(distance) < blob.radius) {
        weights[Index{row} * grid.size + column] = blob.line_integral(distance);
      }
    }
  }
  return weights;
}

void try_blob_kernels(KernelTrial& trial) {
  const BlobKernels kernels = blob_kernels(trial.set());
  const Grid grid{trial.length(19)};
  const Blob blob;
  const double radians = trial.between(-0.7, 0.7);
  Line line;
  line.cos = std::cos(radians);
  line.sin = std::sin(radians);
  line.offset = trial.between(-0.4, 0.4) * grid.size;
  const Eigen::VectorXd weights = plain_blob_weights(blob, grid, line);

  Vector coefficients = trial.values(grid.pixels());
  const Eigen::VectorXd before = coefficients.cast<double>();
  PaddedImage lines;
  lines.reshape({0, grid.size}, grid.size);
  for (Index row = 0; row < grid.size; ++row) {
    std::copy_n(&coefficients[row * grid.size], grid.size, lines.row(row));
  }
  BlobRay ray;
  kernels.weigh(BlobSeries(blob, grid), Track(line, grid), ray);
  trial.compare("blobs: norm", kernels.squared_norm(ray), weights.squaredNorm(),
                weights.squaredNorm());
  trial.compare("blobs: dot", kernels.dot(ray, lines), weights.dot(before), weights.norm());
  kernels.add(ray, 2, lines);
  for (Index row = 0; row < grid.size; ++row) {
    std::copy_n(lines.row(row), grid.size, &coefficients[row * grid.size]);
  }
  trial.compare("blobs: add", coefficients, before + 2 * weights);
}

const KernelFamily blob_family(try_blob_kernels);

}  // namespace
}  // namespace suptomo
