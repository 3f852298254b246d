#pragma once

// A linear or convex quadratic program, in the one form that covers limits, squared penalties and
// least squares. With m_i(x) for the amount by which row i misses its bounds, it is
//
//     min ⟨c, x⟩ + Σ p_i(m_i(x))    over a box.
//
// A *soft* row has p(m) = m² / 2σ, a *priced* one has p(m) = price × m, and a *hard* one must not
// be missed at all. A multiplier y_i is positive at a lower bound, and negative at an upper one.

#include <suptomo/inequalities.hpp>

namespace suptomo {

/// Gives the distance from zero to the nearest bounding hyperplane, or side of the box, that misses
/// zero. It is 0 if there is none.
double nearest_wall(const Inequalities& inequalities, const AlgorithmOptions& box);

struct ConvexProgram {
  /// Makes a program without rows.
  ConvexProgram(Eigen::VectorXd costs, const AlgorithmOptions& box)
      : cost(std::move(costs)), lower(box.lower), upper(box.upper) {}

  /// Adds rows, whose operator must outlive the program. Without σ and prices they are hard.
  void add(const Inequalities& block, const Vector& sigmas = {}, const Vector& prices = {});

  [[nodiscard]] Index rows() const { return at_least.size(); }
  [[nodiscard]] bool is_hard(Index row) const {
    return softness[row] == 0 && std::isinf(price[row]);
  }
  [[nodiscard]] bool is_bounded(Index row) const {
    return std::isfinite(at_least[row]) || std::isfinite(at_most[row]);
  }
  void row(Index index, std::vector<Weight>& weights) const;
  /// Lists the rows that have a bound.
  [[nodiscard]] std::vector<Index> bounded_rows() const;

  /// These two compute the chosen rows of A x, and Aᵀ y with those rows, in single precision.
  [[nodiscard]] Eigen::ArrayXd products(std::span<const Index> chosen,
                                        const Eigen::VectorXd& x) const;
  [[nodiscard]] Eigen::VectorXd combination(std::span<const Index> chosen,
                                            const Eigen::ArrayXd& y) const;
  /// Computes c − Aᵀ y in double precision.
  [[nodiscard]] Eigen::VectorXd reduced_costs(const Eigen::ArrayXd& y) const;
  /// Computes all of A x.
  [[nodiscard]] Eigen::ArrayXd products(const Eigen::VectorXd& x) const;

  /// These two take A x.
  [[nodiscard]] Eigen::ArrayXd misses(const Eigen::ArrayXd& products) const;
  /// It leaves out the hard rows.
  [[nodiscard]] double objective(const Eigen::VectorXd& x, const Eigen::ArrayXd& products) const;

  Eigen::VectorXd cost;
  double lower;
  double upper;
  /// A length that suits the bounds. It stands in for that of an x which is nearly zero.
  double least_length = 0;
  /// Each of these has one value for each row.
  Eigen::ArrayXd at_least;
  Eigen::ArrayXd at_most;
  Eigen::ArrayXd softness;
  Eigen::ArrayXd price;

 private:
  struct Block {
    const LinearOperator* matrix;
    std::shared_ptr<const LinearOperator::RowActions> actions;
    Index first_row;
  };

  [[nodiscard]] const Block& block_of(Index row) const;
  /// Gives the number of pieces into which work on so many rows is cut.
  [[nodiscard]] Index pieces_for(Index count) const;

  std::vector<Block> blocks_;
};

/// Gives a scale for each column, so that the scaled rows, each brought to the length 1, make
/// columns of one length. More passes come closer to that.
Eigen::VectorXd balancing_scales(const ConvexProgram& program, int passes);

}  // namespace suptomo
