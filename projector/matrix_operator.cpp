#include <mutex>
#include <suptomo/operators.hpp>

#include "core/require.hpp"
#include "projector/packed_matrix.hpp"

namespace suptomo {

/// The matrix as it was given, and a packed copy that is made when a product is first needed.
class MatrixOperator::Storage {
 public:
  explicit Storage(SparseRows<double>& matrix) {
    given_.swap(matrix);
    given_.makeCompressed();
  }

  [[nodiscard]] const SparseRows<double>& given() const { return given_; }

  const PackedMatrix& packed(const MatrixOperator& owner) {
    const std::scoped_lock lock(packing_);
    if (!packed_) {
      packed_.emplace(owner.rows(), owner.columns(), owner.views(),
                      std::bind_front(&MatrixOperator::row, &owner));
    }
    return *packed_;
  }

 private:
  SparseRows<double> given_;
  std::mutex packing_;
  std::optional<PackedMatrix> packed_;
};

MatrixOperator::MatrixOperator(SparseRows<double> matrix, int views)
    : rows_(matrix.rows()),
      columns_(matrix.cols()),
      views_(views),
      storage_(std::make_shared<Storage>(matrix)) {
  require(rows_ > 0 && columns_ > 0, "the matrix is empty: give one with entries");
  require(storage_->given().coeffs().allFinite(),
          "the matrix holds NaN or Inf: give finite entries");
  require_within("views", views, 1, static_cast<double>(rows_));
}

void MatrixOperator::row(Index index, std::vector<Weight>& weights) const {
  const SparseRows<double>& matrix = storage_->given();
  const int start = matrix.outerIndexPtr()[index];
  weights.resize(matrix.outerIndexPtr()[index + 1] - start);
  for (Index at = 0; at < std::ssize(weights); ++at) {
    weights[at] = {matrix.innerIndexPtr()[start + at], matrix.valuePtr()[start + at]};
  }
}

void MatrixOperator::forward_views(std::span<const int> chosen, const Vector& image,
                                   Vector& data) const {
  storage_->packed(*this).forward_views(chosen, image, data);
}

void MatrixOperator::back_views(std::span<const int> chosen, const Vector& data,
                                Vector& image) const {
  storage_->packed(*this).back_views(chosen, data, image);
}

void MatrixOperator::sweep(const Sweep& update, Vector& image) const {
  storage_->packed(*this).sweep(update, image);
}

std::shared_ptr<const RowActions> MatrixOperator::row_actions() const {
  return storage_->packed(*this).row_actions();
}

}  // namespace suptomo
