#pragma once

#include "tomography/fit_plan.hpp"

namespace suptomo {

/// A correction that was made, and how large it was.
struct FoundFlaw {
  /// One of "rings", "drift", "outliers", "dead", "weights" and "truncation".
  std::string name;
  double size = 0;
  /// The same in words, for the user.
  std::string description;
};

/// The last fit of a flawed slice, on all its rays and by a plan.
class CorrectedRun {
 public:
  /// The readings must outlive this.
  CorrectedRun(const ScanGeometry& geometry, const Grid& grid, const Readings& readings,
               const FitPlan& plan, const MethodOptions& options);

  /// Makes the fit, once. Its iterates and its result lie on the widened grid. The monitor sees
  /// only the passes at the planned μ, and `on_pass` those that lead down to it.
  Result run(const Monitor& monitor, const OnPass& on_pass);

  /// Gives the bound on the weighted residual. It is known from the first iterate on.
  [[nodiscard]] double epsilon() const { return epsilon_; }
  /// Cuts an iterate down to the grid that was asked for.
  [[nodiscard]] Vector crop(const Vector& image) const;
  /// Lists the corrections as they stand now.
  [[nodiscard]] std::vector<FoundFlaw> found_flaws() const;

 private:
  const Readings& readings_;
  Grid grid_;
  FitPlan plan_;
  int max_iterations_;
  std::optional<double> given_epsilon_;
  double epsilon_ = 0;
  SliceFit fit_;
};

}  // namespace suptomo
