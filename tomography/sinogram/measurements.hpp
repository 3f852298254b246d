#pragma once

#include <suptomo/types.hpp>
#include <vector>

namespace suptomo {

/// What one row of the detector measured in all views.
struct Measurements {
  /// The line integrals. All are finite: a dead measurement holds a guess.
  Vector sinogram;
  /// The counts above the dark field, as fractions of the mean flat field. It is empty if the data
  /// came as line integrals.
  Vector counts{};
  /// The indices of the measurements that say nothing.
  std::vector<Index> dead{};
};

}  // namespace suptomo
