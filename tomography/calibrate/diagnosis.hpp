#pragma once

// Finding out why data do not fit, and saying what would cure it.

#include <suptomo/corrections.hpp>

#include "tomography/fit/fit_plan.hpp"

namespace suptomo {

struct Diagnosis {
  std::vector<Warning> warnings;
  /// The first warning is of a cause that leaves no useful image.
  bool is_fatal = false;
};

/// Looks for a wrong sign, flat field, span of angles, sense of rotation or center, by trials on a
/// small copy. The request says in which terms the cures are worded.
Diagnosis diagnose(const ScanGeometry& geometry, const Measurements& readings,
                   const CorrectionRequest& request, bool may_be_negative);
/// Throws InputError for a fatal cause, unless the request forces a result.
void refuse_if_fatal(const Diagnosis& diagnosis, const CorrectionRequest& request);

/// Words the cure for a wrong center. Both places are in binned rays.
Warning center_warning(double found, double given, int bin);

/// Gives a warning if the object reaches beyond the grid, or beyond the detector with no correction
/// for that.
std::optional<Warning> check_truncation(const ScanGeometry& geometry, const Grid& grid,
                                        const Vector& sinogram, bool is_left_truncated);

/// Gives a warning if an image predicts rays that it has not seen far worse than noise explains.
/// Both deviations are fractions of signal_size().
std::optional<Warning> check_prediction(double error, double noise);

/// Gives a warning if the image is blank, although the data are not. Only a scan's can be judged.
std::optional<Warning> check_blank(const LinearOperator& system, const Vector& image,
                                   const Vector& sinogram);
/// Does the same from the root mean square of the image's projections.
std::optional<Warning> check_blank(double shown, const Vector& sinogram, Index rays);

}  // namespace suptomo
