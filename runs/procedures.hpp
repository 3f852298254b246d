#pragma once

// The ways from data to a result that a recorded run can take.

#include "runs/record/identity.hpp"
#include "runs/watcher.hpp"

namespace suptomo {

class Procedure {
 public:
  virtual ~Procedure() = default;

  /// Makes the decisions that come before the first iteration, and adds them to `decided`. Those
  /// that a checkpoint has put there already are not made again.
  virtual void decide(Json& decided) = 0;
  virtual Result run(const Monitor& monitor) = 0;
  /// Gives the bound on the proximity. It is known from the first iterate on.
  [[nodiscard]] virtual double epsilon() const = 0;
  /// Gives the iterations that the run will take, if that can be guessed better than from ε.
  [[nodiscard]] virtual std::optional<int> likely_iterations() const { return std::nullopt; }
  /// Turns an iterate into the pixels that are saved.
  [[nodiscard]] virtual Vector to_pixels(const Vector& x) const = 0;
  /// Says whether the proximity is the plain Res of those pixels.
  [[nodiscard]] virtual bool measures_plain_residual() const { return false; }
  /// Sees the result before it is described. It fills in the proximity of one that was cut off at
  /// an iterate which the loop did not measure.
  virtual void complete(Result& /*result*/) {}
  /// Gives a warning if an iterate is blank, although the data are not.
  [[nodiscard]] virtual std::optional<Warning> blank_warning(const Vector& x) const = 0;
  /// Adds what was decided and found to the record, and gives the reasons to doubt the image.
  virtual std::vector<Warning> describe(Json& record) const = 0;
};

/// Adds the plan and the findings of a corrected fit to the record, and tells the watcher of them.
void describe_fit(Json& record, const FitPlan& plan, const std::vector<FoundFlaw>& flaws,
                  bool epsilon_is_given, const std::string& name, Watcher& watcher);

/// Trusts the data, and solves by the options' method. `render` turns a solution into pixels, and
/// is empty if the unknowns are the pixels. All references must outlive the procedure.
std::unique_ptr<Procedure> plain_procedure(const LinearOperator& system, const Vector& data,
                                           Shape shape, std::function<Vector(const Vector&)> render,
                                           const Recipe& options, const std::string& name,
                                           Watcher& watcher);

/// Fits the scan's flaws along with its image.
std::unique_ptr<Procedure> corrected_procedure(const ScanProblem& scan,
                                               const Correcting& correcting, const Recipe& options,
                                               const std::string& name, Watcher& watcher);

}  // namespace suptomo
