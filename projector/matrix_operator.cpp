#include <suptomo/operators.hpp>

#include "core/require.hpp"

namespace suptomo {

MatrixOperator::MatrixOperator(SparseRows<double> matrix, int views) : views_(views) {
  matrix_.swap(matrix);
  matrix_.makeCompressed();
  require(matrix_.rows() > 0 && matrix_.cols() > 0, "the matrix is empty: give one with entries");
  require(matrix_.coeffs().allFinite(), "the matrix holds NaN or Inf: give finite entries");
  require_within("views", views, 1, static_cast<double>(matrix_.rows()));
}

void MatrixOperator::row(Index index, std::vector<Weight>& weights) const {
  weights.clear();
  for (SparseRows<double>::InnerIterator entry(matrix_, index); entry; ++entry) {
    weights.push_back({entry.index(), entry.value()});
  }
}

}  // namespace suptomo
