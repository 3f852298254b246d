#pragma once

#include <suptomo/types.hpp>

namespace suptomo {

/// Rows that are pulled toward their bounds by springs. The pull is the multiplier.
struct SprungRows {
  [[nodiscard]] Eigen::ArrayXd pulls(const Eigen::ArrayXd& at) const {
    return (stiffness * (at.max(low).min(high) - at)).max(-strongest).min(strongest);
  }

  /// Gives the α up to `longest` at which a linear cost and the springs' energy are least. With α,
  /// the cost changes by `cost_slope`, and the products by `change`.
  [[nodiscard]] double best_step(double cost_slope, const Eigen::ArrayXd& change,
                                 double longest) const;

  /// Their numbers in a program.
  std::vector<Index> numbers;
  Eigen::ArrayXd products;
  Eigen::ArrayXd low;
  Eigen::ArrayXd high;
  Eigen::ArrayXd stiffness;
  Eigen::ArrayXd strongest;
};

}  // namespace suptomo
