#pragma once

#include <suptomo/operators.hpp>

namespace suptomo {

/// An influence matrix as the solver sees it: each column is multiplied by its scale, so the
/// solver's unknowns are the weights divided by those.
struct ScaledInfluence {
  const LinearOperator& matrix;
  Vector scales;

  void row(Index voxel, std::vector<Weight>& weights) const {
    matrix.row(voxel, weights);
    for (Weight& weight : weights) {
      weight.value *= scales[weight.column];
    }
  }

  /// Computes the mean of these voxels' rows.
  [[nodiscard]] Eigen::VectorXd mean_row(const std::vector<Index>& voxels) const {
    Eigen::VectorXd sum = Eigen::VectorXd::Zero(matrix.columns());
    std::vector<Weight> weights;
    for (const Index voxel : voxels) {
      matrix.row(voxel, weights);
      for (const auto& [column, value] : weights) {
        sum[column] += value;
      }
    }
    return sum.cwiseProduct(scales.cast<double>()) / static_cast<double>(voxels.size());
  }

  void mean_row(const std::vector<Index>& voxels, std::vector<Weight>& weights) const {
    weights.clear();
    for (int column = 0; const double value : mean_row(voxels)) {
      weights.push_back({column++, value});
    }
  }
};

}  // namespace suptomo
