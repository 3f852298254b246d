#pragma once

// Finding out why data do not fit, and saying what would cure it.

#include <suptomo/corrections.hpp>

#include "tomography/readings.hpp"

namespace suptomo {

struct Diagnosis {
  std::vector<Warning> warnings;
  /// The first warning is of a cause that leaves no useful image.
  bool is_fatal = false;
};

/// Looks for a wrong sign, flat field, span of angles, sense of rotation or center, by trials on a
/// small copy. `all_angles` are the scan's before any view was
/// left out, which the cures speak of.
Diagnosis diagnose(const ScanGeometry& geometry, const Readings& readings,
                   const std::vector<Degrees>& all_angles, bool may_be_negative);

/// Gives a warning if an image predicts rays that it has not seen far worse than noise explains.
/// Both deviations are fractions of signal_size().
std::optional<Warning> check_prediction(double error, double noise);

/// Gives a warning if the image is blank, although the data are not. Only a scan's can be judged.
std::optional<Warning> check_blank(const LinearOperator& system, const Vector& image,
                                   const Vector& sinogram);

}  // namespace suptomo
