#pragma once

#include <suptomo/types.hpp>
#include <vector>

namespace suptomo {

/// One slice of a scan, as it was measured.
struct Measurements {
  /// The line integrals. All are finite: a dead reading holds a guess.
  Vector sinogram;
  /// The counts above the dark field, as fractions of the mean flat field. It is empty if the data
  /// came as line integrals.
  Vector counts{};
  /// The indices of the readings that say nothing.
  std::vector<Index> dead{};
};

}  // namespace suptomo
