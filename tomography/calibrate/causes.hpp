#pragma once

// Finding out why a sinogram does not fit, and saying what would cure it.

#include <suptomo/corrections.hpp>

#include "tomography/sinogram/plane_cuts.hpp"

namespace suptomo {

struct Diagnosis {
  std::vector<Warning> warnings;
  /// The first warning is of a cause that leaves no useful image.
  bool is_fatal = false;
};

/// Looks for a wrong sign, flat field, span of angles, sense of rotation or center, by trials on a
/// downsampled copy.
Diagnosis find_cause(const ScanGeometry& geometry, const Measurements& measured,
                     const UserTerms& terms, bool may_be_negative);

/// Words the cure for a wrong center. Both places are in binned rays.
Warning center_warning(double found, double given, const UserTerms& terms);
/// Words a misfit without a known cause. Both sizes are fractions of the signal.
Warning misfit_warning(double misfit, double noise);

}  // namespace suptomo
