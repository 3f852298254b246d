#pragma once

#include "solvers/programs/program.hpp"

namespace suptomo {

/// No x that meets a program's hard rows has an objective below `value`.
struct ProvedBound {
  double value = -std::numeric_limits<double>::infinity();
  /// If the program leaves some unknowns without any limit, this holds only where those are at most
  /// so large in size.
  std::optional<double> largest_unknown{};
};

/// Proves bounds on a program's optimum from any multipliers.
class DualBound {
 public:
  /// The program must outlive this. `reached` is the objective of a point `x` that meets the hard
  /// rows, or infinity if x does not.
  DualBound(const ConvexProgram& program, const Eigen::VectorXd& x, double reached);

  /// Gives the bound in double precision. `x` is the best point that is known.
  [[nodiscard]] ProvedBound prove(const Eigen::ArrayXd& multipliers,
                                  const Eigen::VectorXd& x) const;
  /// Does the same quickly, and as exactly as c − Aᵀ y is given.
  [[nodiscard]] ProvedBound estimate(const Eigen::ArrayXd& multipliers,
                                     const Eigen::VectorXd& reduced_costs,
                                     const Eigen::VectorXd& x) const;

 private:
  /// An inequality ⟨weights, x⟩ ≤ most that every optimum meets. No weight is negative.
  struct Enclosure {
    Eigen::ArrayXd weights;
    double most = 0;
  };

  void enclose(const Eigen::VectorXd& x);

  const ConvexProgram& program_;
  double reached_;
  /// The greatest value that each unknown can have at an optimum.
  Eigen::ArrayXd ceilings_;
  std::vector<Enclosure> enclosures_;
};

}  // namespace suptomo
