#pragma once

// What a direct method can do against zingers and rings. Unlike the default method, these filters
// have no image by which to tell an artifact from the object.

#include <suptomo/types.hpp>

namespace suptomo {

/// Replaces each value that lies far outside the range of its eight neighbors, and gives their
/// number. The values are lines of `rays`: the views of a sinogram, or the rows of a view.
Index remove_outliers(Vector& lines, Index rays);

/// Finds the offsets of faulty detector pixels.
class RingFinder {
 public:
  /// The views are averaged in so many groups.
  static constexpr Index groups = 15;

  RingFinder(Index rays, Index rows, Index views);

  [[nodiscard]] Index group_of(Index view) const { return view * sums_.cols() / views_; }
  /// Takes a view's rows. Several threads may add views of different groups at once.
  void add(Index view, const Eigen::Ref<const Vector>& values);
  /// Gives the offsets in the order of a view, once all views are added. `axis` is in rays.
  [[nodiscard]] Vector offsets(double axis) const;

 private:
  Index rays_;
  Index views_;
  /// One column for each group.
  Eigen::ArrayXXf sums_;
  Eigen::ArrayXf counts_;
};

}  // namespace suptomo
