#pragma once

#include <suptomo/solvers.hpp>

namespace suptomo {

/// A problem, as solve() hands it to a method.
struct Task {
  const LinearOperator& system;
  const Vector& data;
  Shape shape;
  Stopping stopping;
  const Monitor& monitor;
  /// The first iterate. If it is empty, the method chooses.
  const Vector& start;

  /// Gives the first iterate of a method that solves over x ≥ 0.
  [[nodiscard]] Vector nonnegative_start() const {
    return start.size() > 0 ? Vector(start.cwiseMax(0)) : Vector::Zero(shape.size());
  }
};

/// Each of these runs one method. The file of the same name describes it. ASD-POCS descends on
/// `criterion`, if that is given, and else on the TV of the task's shape.
Result run_asd_pocs(const Task& task, const AlgorithmOptions& basic, const AsdPocsOptions& options,
                    Proximity& residual, const Criterion* criterion);
Result run_exact(const Task& task, const ExactOptions& options);
Result run_map(const Task& task, const MapOptions& options);

/// A method that is not a superiorization, but borrows the loop for its checkpoints, callback and
/// summary. It knows the projection of its own iterate.
class SelfContained : public Algorithm, public Steering, public Proximity {
 public:
  void perturb(Vector& /*x*/) final {}
  [[nodiscard]] bool needs_proximity() const final { return true; }

  Result run(const Task& task) {
    return superiorize(*this, *this, *this, task.stopping, task.monitor);
  }
};

}  // namespace suptomo
