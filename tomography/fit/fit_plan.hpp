#pragma once

// Deciding how a flawed scan is to be fitted, from its own data.

#include <suptomo/corrections.hpp>

#include "tomography/fit/corrected_fit.hpp"

namespace suptomo {

/// Which corrections the user wants.
struct CorrectionRequest {
  /// If this is not given, each is used where the data show a need for it.
  std::optional<Corrections> chosen{};
  /// A cause that leaves no useful image is only warned of.
  bool force = false;
  /// The scan's angles before any view was left out, if some were. Cures are worded for these.
  std::vector<Degrees> all_angles{};
  /// The detector pixels along each side of one reading. Cures count those.
  int bin = 1;
};

/// Says whether the method can fit a scan's flaws.
bool can_correct(const MethodOptions& options);
/// Translates the library's options. Throws InputError unless the method can fit flaws.
CorrectionRequest request_for(const CorrectionOptions& corrections, const MethodOptions& method);

/// All that is decided before the last fit. The slices of a stack share one plan.
struct FitPlan {
  Corrections corrections{};
  /// The pixels that are added on each side of the grid, and cropped off again.
  int margin = 0;
  /// The weight μ of the criterion.
  double weight = 0;
  /// Whether the fit allows for the detectors' width, by a DetectorBlur.
  bool detector_blur = false;
  /// What the diagnosis found.
  std::vector<Warning> warnings{};

  [[nodiscard]] Grid widened(const Grid& grid) const {
    return {grid.size + 2 * margin, grid.pixel};
  }
};

/// Makes the plan from one slice, or from a few slices of a stack. It uses a correction if any of
/// them needs it, the blur if most do, and the median of their weights. The same data always give
/// the same plan. The slice with the most signal is diagnosed first, and a fatal cause throws
/// InputError.
FitPlan plan_fit(const ScanGeometry& geometry, const Grid& grid,
                 std::span<const Measurements> slices, const CorrectionRequest& request,
                 const Recipe& options, const OnPass& on_pass);

}  // namespace suptomo
