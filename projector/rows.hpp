#pragma once

// What every operator does with its rows.

#include <suptomo/operators.hpp>

#include "core/parallel.hpp"

namespace suptomo {

/// Gives the rows that belong to a view.
inline Range rows_of(const LinearOperator& system, int view) {
  return {system.first_row(view), system.first_row(view + 1)};
}

/// Computes ⟨row, image⟩.
inline double dot(const std::vector<Weight>& row, const Vector& image) {
  double sum = 0;
  for (const Weight& weight : row) {
    sum += weight.value * image[weight.column];
  }
  return sum;
}

/// Adds factor × row to the image.
template <class Values>
void add_row(const std::vector<Weight>& row, double factor, Values& image) {
  for (const Weight& weight : row) {
    image[weight.column] += static_cast<typename Values::Scalar>(factor * weight.value);
  }
}

/// Gives the multiple of row `index` that a Sweep adds, where `projection` is ⟨row, x⟩.
inline double correction(const Sweep& update, Index index, double projection) {
  return update.relaxation * update.gains[index] * (update.data[index] - projection);
}

/// Gives a stride such that rays of a view which are that many apart never meet the same pixel, or
/// other thing of this width, on the grid.
int independent_stride(const ScanGeometry& geometry, const Grid& grid, double width);

/// Throws unless the sizes and the views fit the operator.
void check_call(const LinearOperator& system, std::span<const int> views, const Vector& image,
                const Vector& data);

}  // namespace suptomo
