#pragma once

// Deciding how a flawed scan is to be fitted, from its own data.

#include "tomography/corrected_fit.hpp"

namespace suptomo {

/// Which corrections the user wants.
struct CorrectionRequest {
  /// If this is not given, each is used where the data show a need for it.
  std::optional<Corrections> chosen{};
};

/// All that is decided before the last fit. The slices of a stack share one plan.
struct FitPlan {
  Corrections corrections{};
  /// The pixels that are added on each side of the grid, and cropped off again.
  int margin = 0;
  /// The weight μ of the criterion.
  double weight = 0;

  [[nodiscard]] Grid widened(const Grid& grid) const {
    return {grid.size + 2 * margin, grid.pixel};
  }
};

/// Makes the plan from one slice, or from a few slices of a stack. It uses a correction if any of
/// them needs it, and the median of their weights. The same data always give the same plan.
FitPlan plan_fit(const ScanGeometry& geometry, const Grid& grid, std::span<const Readings> slices,
                 const CorrectionRequest& request, const MethodOptions& options,
                 const OnPass& on_pass);

}  // namespace suptomo
