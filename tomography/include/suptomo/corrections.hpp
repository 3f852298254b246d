#pragma once

// Reconstruction from a measured scan, whose artifacts are fitted along with the image. This is
// what the program does by default.

#include <suptomo/methods.hpp>

namespace suptomo {

/// A correction that was made, and how large it was.
struct FoundFlaw {
  /// For example "rings", "drift", "outliers", "dead", "weights" or "truncation".
  std::string name;
  /// For offsets, their root mean square as line integrals. For measurements that were left out,
  /// their number. For the weights and the widened grid, a ratio.
  double size = 0;
  /// The same in words, for the user.
  std::string description;
};

/// A reason to doubt the image.
struct Warning {
  /// For example "center", "angles", "rotation", "sign", "flat", "misfit" or "blank".
  std::string code;
  /// The cause and the cure, for the user.
  std::string message;

  bool operator==(const Warning&) const = default;
};

/// What can be modelled besides the object.
enum class Correction {
  rings,      ///< An offset for each detector.
  drift,      ///< An offset for each view.
  outliers,   ///< Zingers, which are left out.
  weights,    ///< Less trust in rays with few photons.
  truncation  ///< A wider grid, for an object that reaches beyond the detector.
};

struct CorrectionOptions {
  /// The corrections to make. By default each is made where the data show a need for it.
  std::optional<std::vector<Correction>> chosen{};
  /// The coefficients c₂, c₃, … against beam hardening: each line integral b becomes b + c₂ b² + c₃
  /// b³ + ….
  std::vector<double> hardening{};
  /// Gives a warning and an image, where a wrong sign, flat field or span of angles would throw.
  bool force = false;
};

struct CorrectedResult {
  Vector image;
  /// Its proximity and ε are those of the corrected, weighted residual. A blank image from data
  /// that are not blank has the status `stalled`.
  Summary summary;
  std::vector<FoundFlaw> corrections;
  /// It is empty when all is well.
  std::vector<Warning> warnings;
};

/// Reconstructs a slice from a detector's counts, one for each ray of each view. `flat` holds each
/// detector's count of the open beam. Subtract the dark field from both first. A count that is not
/// positive and finite is left out.
///
/// The method must be the automatic one, with ART and a criterion. The monitor sees the last fit,
/// whose iterates lie on a wider grid if the object needs one. Throws InputError for bad data or
/// options, and if the data do not fit the geometry.
CorrectedResult reconstruct_counts(const ScanGeometry& geometry, const Grid& grid,
                                   const Vector& counts, const Vector& flat,
                                   const CorrectionOptions& corrections = {},
                                   const MethodOptions& method = {}, const Monitor& monitor = {});

/// Does the same from line integrals. One that is not finite is left out.
CorrectedResult reconstruct_line_integrals(const ScanGeometry& geometry, const Grid& grid,
                                           const Vector& sinogram,
                                           const CorrectionOptions& corrections = {},
                                           const MethodOptions& method = {},
                                           const Monitor& monitor = {});

}  // namespace suptomo
