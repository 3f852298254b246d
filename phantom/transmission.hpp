#pragma once

// The steps of simulate(), between which artifacts can be put.

#include <functional>

#include "phantom/specimen.hpp"

namespace suptomo {

/// Computes the fraction of the beam that each detector sees, after scatter. `passed` gives the
/// fraction that gets through along a line, from its line integral.
Eigen::VectorXd transmission(const Specimen& phantom, const ScanGeometry& geometry,
                             const ScannerOptions& options,
                             const std::function<double(double)>& passed);

/// Draws the counts of a beam of `options.photons`. Without photons, they are the fractions
/// themselves.
Eigen::VectorXd count_photons(const Eigen::VectorXd& fractions, const ScannerOptions& options);

/// Computes −ln(count / photons).
Vector estimate_line_integrals(const Eigen::VectorXd& counts, const ScannerOptions& options);

}  // namespace suptomo
