#pragma once

// Automatic steering for constraints that can be met exactly, such as inequalities and convex sets.

#include <limits>
#include <suptomo/superiorize.hpp>

namespace suptomo {

/// The criterion ⟨cost, x⟩.
class LinearCost final : public Criterion {
 public:
  /// Throws InputError unless the cost is finite.
  explicit LinearCost(Vector cost);

  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;
  [[nodiscard]] bool convex() const override { return true; }
  [[nodiscard]] bool is_linear_plus_squares() const override { return true; }
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override;

 private:
  Vector cost_;
};

struct DescentOptions {
  /// The number of iterations that are steered. The run does not end before they are over. More of
  /// them end closer to the least φ.
  int steered_iterations = 1000;
  /// The box of the basic algorithm, within which the perturbed points stay.
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
  /// A guess at the length of a solution, by which the steps are measured. It matters only if the
  /// algorithm's first iterate is shorter, as when zero meets all the constraints.
  double length = 0;

  /// Throws InputError for a value that is out of range.
  void validate() const;
};

/// Makes a steering with nothing to tune, for any criterion with a gradient. Before each iteration
/// it adds momentum and a gradient step, on a schedule that does not depend on any unit. Afterward
/// it lets the algorithm finish, and gives up if the proximity stops falling. The criterion must
/// outlive it.
std::unique_ptr<Steering> descent_steering(const Criterion& criterion,
                                           const DescentOptions& options = {});
std::unique_ptr<Steering> descent_steering(const Criterion&& criterion,
                                           const DescentOptions& options = {}) = delete;

}  // namespace suptomo
