#include "projector/packed_matrix.hpp"

#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

/// Has only row(), so all its products are the plain ones of LinearOperator.
class RowsOnly final : public LinearOperator {
 public:
  explicit RowsOnly(const LinearOperator& inner) : inner_(inner) {}
  [[nodiscard]] Index rows() const override { return inner_.rows(); }
  [[nodiscard]] Index columns() const override { return inner_.columns(); }
  [[nodiscard]] int views() const override { return inner_.views(); }
  void row(Index index, std::vector<Weight>& weights) const override { inner_.row(index, weights); }

 private:
  const LinearOperator& inner_;
};

/// Makes rows whose nonzeros come in runs of up to this length. Some rows are empty.
SparseRows<double> matrix_with_runs(Dice& dice, int rows, int columns, int longest_run) {
  Eigen::MatrixXd dense = Eigen::MatrixXd::Zero(rows, columns);
  for (int row = 0; row < rows; ++row) {
    for (int runs = dice.below(30); runs > 0; --runs) {
      const int first = dice.below(columns);
      const int end = std::min(columns, first + 1 + dice.below(longest_run));
      dense.row(row).segment(first, end - first) = dice.vector(end - first).cast<double>();
    }
  }
  return dense.sparseView();
}

TEST_CASE("a stored matrix's kernels agree with the plain products", "[projector]") {
  const MachineGuard guard;
  Dice dice(3);
  for (const std::string& set : instruction_sets()) {
    cap_instruction_set(set);
    for (const auto& [columns, run] : {std::pair(3, 2), {4, 3}, {61, 9}, {700, 1}}) {
      INFO(set << ", " << columns << " columns");
      const MatrixOperator fast(matrix_with_runs(dice, 40, columns, run), 3);
      const RowsOnly plain(fast);
      const Vector x = dice.vector(columns);
      const Vector data = dice.vector(40);
      CHECK(relative_error(fast.forward(x), plain.forward(x)) < 1e-6);
      CHECK(relative_error(fast.back(data), plain.back(data)) < 1e-6);
      const Vector gains = Vector::Constant(40, 0.01F);
      for (const bool row_by_row : {false, true}) {
        Vector found = x;
        Vector expected = x;
        fast.sweep({std::array{2, 0}, data, gains, 0.7, row_by_row}, found);
        plain.sweep({std::array{2, 0}, data, gains, 0.7, row_by_row}, expected);
        CHECK(relative_error(found, expected) < 1e-6);
      }
      const PackedMatrix packed(40, columns, 1, std::bind_front(&MatrixOperator::row, &fast));
      CHECK(to_sparse(packed).isApprox(to_sparse(fast), 1e-7));
      CHECK(relative_error(packed.squared_row_norms(), plain.squared_row_norms()) < 1e-6);
    }
  }
}

TEST_CASE("a stored matrix's products do not depend on the threads", "[projector]") {
  const MachineGuard guard;
  Dice dice(4);
  const MatrixOperator system(matrix_with_runs(dice, 5000, 200, 9), 2);
  const Vector x = dice.vector(200);
  set_threads(1);
  const Vector alone = system.back(system.forward(x));
  set_threads(3);
  CHECK(same_bits(system.back(system.forward(x)), alone));
  CHECK(relative_error(alone, RowsOnly(system).back(system.forward(x))) < 1e-6);
}

}  // namespace
}  // namespace suptomo
