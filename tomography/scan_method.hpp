#pragma once

#include <suptomo/corrections.hpp>

#include "projector/stacks/acquisition.hpp"
#include "tomography/cutout.hpp"
#include "tomography/preprocess/corrections.hpp"
#include "tomography/recipe.hpp"
#include "tomography/sinogram/measurements.hpp"

namespace suptomo {

/// How a scan is to be reconstructed.
struct ScanMethod {
  Recipe recipe{};
  /// It is missing if the data are trusted as they are.
  std::optional<CorrectionRequest> corrections{};
  /// If given, the unknowns are blobs this far apart, which are then shown on the pixels.
  std::optional<double> blob_step{};
  /// Whether the geometry is checked against the data.
  bool diagnoses = true;
  /// For EM, these read one row of the detector: its EmissionModel::factors, and its background.
  std::function<Measurements(int row)> factors{};
  std::function<Measurements(int row)> background{};
  /// The artifacts that filtered back-projection is to filter out: rings and outliers.
  Corrections filters{};
  Cutout cutout{};

  /// Says whether it is FBP or FDK. These compute no more than the cutout.
  [[nodiscard]] bool is_direct() const { return recipe.method == Method::fbp; }

  /// Throws InputError unless the method is offered for a scan whose rows are joined or not.
  void validate(bool joined, bool cone) const;
  /// Does the same for an orbit.
  void require_offered_on(const Acquisition& geometry) const;
};

/// Translates the library's options. Throws InputError unless the method can fit artifacts.
ScanMethod correcting_method(const CorrectionOptions& corrections, const MethodOptions& method);

/// Gives the grid of blobs, `step` apart, that covers the pixels.
Grid blob_grid(const Grid& pixels, double step);

}  // namespace suptomo
