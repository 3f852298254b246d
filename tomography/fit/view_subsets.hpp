#pragma once

#include <suptomo/algorithms.hpp>

namespace suptomo {

/// The views in subsets of nearly equal size, each of which looks from all directions. A step on
/// one subset does about as much as a step on all views, so a fit's work hardly grows with them.
class ViewSubsets {
 public:
  /// Only a share of the views may see each voxel, as in a helix.
  ViewSubsets(const LinearOperator& projector, ViewOrder order, double share_that_sees = 1);

  [[nodiscard]] int count() const { return static_cast<int>(subsets_.size()); }
  /// Gives the views of a step, in the order of its sweep. The subsets take turns.
  [[nodiscard]] std::span<const int> of_step(std::int64_t step) const {
    return subsets_[step % count()];
  }
  /// Lists the views of so many steps from the first on, each once and in ascending order.
  [[nodiscard]] std::vector<int> of_steps(std::int64_t first, int steps) const;

 private:
  std::vector<std::vector<int>> subsets_;
};

}  // namespace suptomo
