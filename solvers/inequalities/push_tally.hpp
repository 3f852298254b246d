#pragma once

#include "solvers/programs/program.hpp"

namespace suptomo {

/// Takes multipliers from a steered run. In the long run the projections push the iterate back just
/// as far as the steering has pulled it. So the mean of their pushes is proportional to the
/// Lagrange multipliers.
class PushTally final : public Stateful {
 public:
  /// The program must outlive this. Its first so many rows are those that are projected onto.
  PushTally(const ConvexProgram& program, Index projected_rows);

  /// Sees an iterate of a round with so many steered iterations.
  void observe(int number, int steered, const Vector& x);
  /// Gives one for each row of the program.
  [[nodiscard]] Eigen::ArrayXd multipliers() const;
  void keep_state(const Archive& archive) override;

  /// The algorithm adds here each multiple of a row that it adds to x.
  Vector fresh;

 private:
  const ConvexProgram& program_;
  std::vector<Index> other_rows_;
  /// These are weighted sums: of the pushes, of the other rows' pulls, and of the iterates.
  Vector pushes_;
  Vector pulls_;
  Vector points_;
  double weight_ = 0;
  /// An iterate that is seen again after a checkpoint does not count twice.
  std::int64_t last_seen_ = -1;
};

}  // namespace suptomo
