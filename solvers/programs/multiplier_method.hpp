#pragma once

#include "solvers/programs/program.hpp"
#include "solvers/programs/quasi_newton.hpp"
#include "solvers/programs/sprung_rows.hpp"
#include "solvers/programs/working_columns.hpp"

namespace suptomo {

/// A primal-dual algorithm for a program. It keeps its iterate in double precision, so it cannot be
/// steered, and has no checkpoints.
class MultiplierMethod final : public Algorithm {
 public:
  /// The program must outlive this. The guess at the multipliers may be empty.
  MultiplierMethod(const ConvexProgram& program, const Vector& start,
                   const Eigen::ArrayXd& guess = {});

  [[nodiscard]] Vector start() const override { return x_.cast<float>(); }
  void apply(Vector& x) override;

  /// Says whether the last iteration has looked at all rows. Only then are the others up to date.
  [[nodiscard]] bool has_surveyed() const { return since_survey_ == 0; }
  [[nodiscard]] const Eigen::VectorXd& point() const { return x_; }
  [[nodiscard]] const Eigen::ArrayXd& products() const { return products_; }
  [[nodiscard]] Eigen::ArrayXd multipliers() const;
  /// These two give a mean of the multipliers so far, which proves more, and its c − Aᵀ y.
  [[nodiscard]] const Eigen::ArrayXd& smooth_multipliers() const { return smooth_; }
  [[nodiscard]] const Eigen::VectorXd& reduced_costs() const { return smooth_gradient_; }
  /// Gives the length of the gradient that the box does not stop, with columns of one curvature.
  /// It is infinite while that of some columns is not known.
  [[nodiscard]] double slope() const;
  /// Gives the largest miss of a hard row, as a fraction of Σ |a_j x_j|.
  [[nodiscard]] double infeasibility() const;
  /// Says whether the way from the start goes on for ever, with falling cost and no row in its way.
  [[nodiscard]] bool has_found_ray() const;
  /// While this is set, the hard rows are met at the cost of all else.
  void want_feasibility(bool wants) { wants_feasibility_ = wants; }

 private:
  void take_product(Index row, const std::vector<Weight>& weights);
  void measure_rows();
  void set_stiffness(double rho);
  [[nodiscard]] double length_of(const Eigen::VectorXd& x) const {
    return x.cwiseQuotient(balance_).norm();
  }
  /// Has 1 for each unknown that its bound does not hold, and 0 for the others.
  [[nodiscard]] Vector unheld_unknowns() const;
  [[nodiscard]] Eigen::ArrayXd unsettled() const;
  void take_gradient();
  /// Says whether it has moved.
  bool descend();
  [[nodiscard]] double unsettled_pull() const;
  void update_multipliers();
  void smooth();
  void survey(bool updates);
  void choose_rows(const Eigen::ArrayXd& moved);
  void choose_columns();

  const ConvexProgram& program_;
  std::vector<Index> bounded_ = program_.bounded_rows();
  Eigen::VectorXd start_;
  Eigen::VectorXd x_;
  /// The point of the last survey, and its products.
  Eigen::VectorXd surveyed_;
  Eigen::ArrayXd products_;
  /// These are Σ |a_j x_j| when the products were last exact, and the way that x has gone since.
  Eigen::ArrayXd magnitudes_;
  double travelled_ = 0;

  /// The columns' scales, and the rows' lengths with those.
  Eigen::VectorXd balance_;
  Eigen::ArrayXd row_lengths_;
  /// The diagonals of the Hessian: of the soft rows, and of the others for ρ = 1.
  Eigen::ArrayXd soft_curvature_;
  Eigen::ArrayXd hard_curvature_;
  /// The unit in which each unknown has the curvature 1.
  Eigen::VectorXd units_;
  /// The length of the start, or one that suits the bounds.
  double least_length_ = 0;
  double rho_ = 0;
  bool wants_feasibility_ = false;
  /// The iteration, the point and the multipliers at which ρ was last balanced.
  std::int64_t last_balance_ = 0;
  Eigen::VectorXd balanced_x_;
  Eigen::ArrayXd balanced_y_;
  Eigen::ArrayXd stiffness_;
  /// The multipliers λ of the last update.
  Eigen::ArrayXd settled_;
  Eigen::VectorXd settled_gradient_;

  /// The rows that are near their bounds, and their pulls.
  SprungRows near_;
  Eigen::ArrayXd pulls_;
  WorkingColumns working_{program_};
  std::int64_t last_column_choice_ = 0;
  /// For a resting column, the gradient is that of the last survey.
  Eigen::VectorXd gradient_;
  /// Has 1 for each unknown that works and is not held, and 0 for the others.
  Vector free_;
  /// The length of the gradient of those.
  double slope_ = 0;
  InverseHessian model_;
  Eigen::ArrayXd smooth_;
  Eigen::VectorXd smooth_gradient_;
  std::int64_t iterations_ = 0;
  int since_survey_ = 0;
  int survey_interval_ = 4;
  int since_update_ = 0;
};

}  // namespace suptomo
