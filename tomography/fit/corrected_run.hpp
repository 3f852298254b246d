#pragma once

#include "tomography/fit/fit_plan.hpp"

namespace suptomo {

/// What a fit has found. The counts are of readings or detectors that were left out.
struct ArtifactSizes {
  const Vector& rings;
  const Vector& drift;
  Index outliers = 0;
  Index detectors = 0;
  Index dead = 0;
  double weight_span = 1;
};

/// Words the corrections that a plan has made. `grid` is the one that was asked for.
std::vector<FoundFlaw> listed_artifacts(const FitPlan& plan, const Grid& grid,
                                        const ArtifactSizes& sizes);

/// The last fit of a flawed slice, on all its rays and by a plan.
class CorrectedRun {
 public:
  /// The readings must outlive this.
  CorrectedRun(const ScanGeometry& geometry, const Grid& grid, const Measurements& readings,
               const FitPlan& plan, const Recipe& options);

  /// Makes the fit, once. Its iterates and its result lie on the widened grid. The monitor sees
  /// only the passes at the planned μ, and `on_pass` those that lead down to it.
  Result run(const Monitor& monitor, const OnPass& on_pass);

  /// Gives the bound on the weighted residual. It is known from the first iterate on.
  [[nodiscard]] double epsilon() const { return epsilon_; }
  /// Cuts an iterate down to the grid that was asked for.
  [[nodiscard]] Vector crop(const Vector& image) const;
  /// Lists the corrections as they stand now.
  [[nodiscard]] std::vector<FoundFlaw> found_artifacts() const;
  /// Gives the plan's warnings, and those about this slice alone.
  [[nodiscard]] std::vector<Warning> warnings() const;
  /// Gives a warning if an iterate is blank, although the data are not.
  [[nodiscard]] std::optional<Warning> blank_warning(const Vector& image) const;

 private:
  const Measurements& readings_;
  Grid grid_;
  FitPlan plan_;
  int max_iterations_;
  std::optional<double> given_epsilon_;
  double epsilon_ = 0;
  SliceFit fit_;
};

}  // namespace suptomo
