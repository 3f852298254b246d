#pragma once

#include <optional>

namespace suptomo {

/// With fewer rays than this, neither the air nor an artifact can be told from the object.
inline constexpr int fewest_rays_for_artifacts = 24;

/// Which artifacts are modelled.
struct Corrections {
  bool rings = false;
  bool drift = false;
  bool outliers = false;
  bool weights = false;
  /// The object reaches beyond the detector, so the outermost rays are not air.
  bool truncation = false;
  /// The detectors' offsets may be of any width. They then swallow whatever is round about the
  /// axis, so this only serves to test the flat field.
  bool flat = false;

  bool operator==(const Corrections&) const = default;
};

/// Which corrections the user wants.
struct CorrectionRequest {
  /// If this is not given, each is used where the data show a need for it.
  std::optional<Corrections> chosen{};
  /// A cause that leaves no useful image is only warned of.
  bool force = false;
};

}  // namespace suptomo
