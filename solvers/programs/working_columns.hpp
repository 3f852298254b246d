#pragma once

#include "projector/packed_matrix.hpp"
#include "solvers/programs/program.hpp"

namespace suptomo {

/// The columns of a program that an iteration works with. At the optimum of a plan most weights are
/// zero, and products with a copy of the other columns take much less time. At first all work.
class WorkingColumns {
 public:
  /// The program must outlive this.
  explicit WorkingColumns(const ConvexProgram& program);
  WorkingColumns(const WorkingColumns&) = delete;
  WorkingColumns& operator=(const WorkingColumns&) = delete;

  /// Takes how hard the gradient presses each unknown against its bound, which is 0 if it is free.
  /// The free ones will work, and some of those that are pressed least.
  void choose(const Eigen::ArrayXd& pressures);

  [[nodiscard]] bool are_all() const { return !narrow_; }
  /// Has 1 for each column that works, and 0 for one that rests.
  [[nodiscard]] const Vector& mask() const { return mask_; }
  /// Computes these rows of A × way, for a way that moves no resting unknown.
  [[nodiscard]] Eigen::ArrayXd products(std::span<const Index> rows,
                                        const Eigen::VectorXd& way) const;
  /// Sets the working part of `result` to that of `from` − Aᵀ y.
  void subtract_combination(const Eigen::VectorXd& from, std::span<const Index> rows,
                            const Eigen::ArrayXd& y, Eigen::VectorXd& result) const;

 private:
  void copy_columns();

  const ConvexProgram& program_;
  std::vector<Index> columns_;
  Vector mask_;
  /// These two have only the working columns.
  std::optional<PackedMatrix> matrix_;
  std::optional<ConvexProgram> narrow_;
};

}  // namespace suptomo
