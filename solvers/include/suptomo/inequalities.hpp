#pragma once

// Linear inequalities l ≤ A x ≤ u, with a box on x: their basic algorithms and proximity functions,
// and a whole method that needs no tuning.

#include <suptomo/algorithms.hpp>
#include <suptomo/descent.hpp>

namespace suptomo {

/// The system l ≤ A x ≤ u. The operator must outlive it, and it must outlive the parts that are
/// given it.
class Inequalities {
 public:
  /// Each vector has one bound for each row, which may be infinite. An empty vector bounds nothing.
  /// Throws InputError for another size, or for NaN.
  Inequalities(const LinearOperator& system, Vector at_least, Vector at_most);
  Inequalities(const LinearOperator&& system, Vector at_least, Vector at_most) = delete;

  [[nodiscard]] const LinearOperator& system() const { return *system_; }
  [[nodiscard]] const Vector& at_least() const { return at_least_; }
  [[nodiscard]] const Vector& at_most() const { return at_most_; }
  /// Computes by how much each row misses its bounds, which is 0 where it meets them.
  [[nodiscard]] Vector violations(const Vector& x) const;

 private:
  const LinearOperator* system_;
  Vector at_least_;
  Vector at_most_;
};

/// The basic algorithms for inequalities. All but ART3+ are forms of the relaxation method of
/// Agmon, Motzkin and Schoenberg (AMS), which projects onto the rows that are violated.
enum class InequalityAlgorithm {
  sequential,    ///< One row after another. This is the fastest.
  simultaneous,  ///< The mean of the projections onto all violated rows.
  blocks,        ///< That mean, for one block of rows after another.
  strings,       ///< The mean of several sequential runs, each through one string of rows.
  extrapolated,  ///< The simultaneous step, made as long as the projections allow.
  art3_plus  ///< Reflections, which meet inequalities with room to spare in finitely many steps.
};

/// The proximity functions for inequalities, in the unit of the bounds.
enum class ViolationMeasure {
  largest,          ///< The largest miss of any row.
  root_mean_square  ///< Over the rows that have a bound.
};

/// How the iterates are steered.
enum class SteeringKind {
  automatic,  ///< By descent_steering().
  paper       ///< By make_steering().
};

/// A method for inequalities. The defaults need no tuning.
struct InequalityOptions {
  SteeringKind steering = SteeringKind::automatic;
  /// The bound on the proximity. By default it is 1e-5 of the median size of the bounds.
  std::optional<double> epsilon{};
  int max_iterations = Stopping{}.max_iterations;

  InequalityAlgorithm algorithm = InequalityAlgorithm::sequential;
  /// The relaxation, the box and the order of the rows. By default there are 64 blocks or 4
  /// strings, of consecutive rows in that order. ART3+ has no relaxation.
  AlgorithmOptions basic{};
  /// A row that is far inside its bounds rests, but is still visited once in this many passes. With
  /// 1, every pass visits every row. The proximity always measures all of them.
  int longest_rest = 128;
  ViolationMeasure proximity = ViolationMeasure::largest;

  /// That of DescentOptions, for each round of automatic steering.
  int steered_iterations = DescentOptions{}.steered_iterations;
  /// The paper's steering. Its epsilon and max_iterations give way to those above.
  SuperiorizeOptions steps{};

  /// Throws InputError for a value that is out of range.
  void validate() const;
};

/// Makes the basic algorithm that the options name. It starts from the point of the box that is
/// nearest to zero.
std::unique_ptr<Algorithm> make_inequality_algorithm(const Inequalities& inequalities,
                                                     const InequalityOptions& options = {});
std::unique_ptr<Algorithm> make_inequality_algorithm(const Inequalities&& inequalities,
                                                     const InequalityOptions& = {}) = delete;

/// Makes a proximity function.
std::unique_ptr<Proximity> make_violation(const Inequalities& inequalities,
                                          ViolationMeasure measure = ViolationMeasure::largest);
std::unique_ptr<Proximity> make_violation(const Inequalities&& inequalities,
                                          ViolationMeasure = ViolationMeasure::largest) = delete;

struct InequalityResult {
  Vector x;
  Summary summary;
  /// Every x in the box misses some bound by at least this much. A value above 0 proves that the
  /// inequalities conflict, and 0 proves nothing.
  double least_violation = 0;
};

/// Looks for an x that meets the inequalities, and has a low criterion. The criterion may be null.
///
/// Automatic steering is repeated while the criterion still falls. For a LinearCost or a
/// SquaredNorm the summary has a proved `lower_bound`, and a primal-dual run finishes if steering
/// has not come within 0.1% of that. A cost that falls without end gives `stalled`, and a
/// bound of −∞.
///
/// If the run stalls, the result is the nearest point that was found: its largest violation is
/// close to the least possible, and the other rows miss by as little as that allows. The monitor
/// does not see the search for that point. Throws InputError for bad options.
InequalityResult solve_inequalities(const Inequalities& inequalities, const Criterion* criterion,
                                    const InequalityOptions& options = {},
                                    const Monitor& monitor = {});

}  // namespace suptomo
