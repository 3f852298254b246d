#pragma once

// Numbers for what the paper says can be seen.

#include <suptomo/io.hpp>
#include <suptomo/phantom.hpp>

namespace suptomo {

/// Contrasts are in 1/cm. All three features have 0.003 in the phantom.
struct Visibility {
  /// The mean, over the pairs of sites, of the tumor's site minus the empty one.
  double small_tumors = 0;
  int brighter_pairs = 0;
  int pairs = 0;
  /// The same mean, over the deviation of the empty sites: a signal-to-noise ratio.
  double detectability = 0;
  /// Against its mirror image in the other half of the brain.
  double large_tumor = 0;
  /// The brain around them minus the cavities.
  double ventricles = 0;
};

Visibility measure_visibility(const Vector& image, const Grid& grid, std::uint64_t seed);

/// The nearest pixel of `image` for each pixel of `to`.
Array resample(const Vector& image, const Grid& from, const Grid& to);

double rms_difference(const Vector& one, const Vector& other);

/// The mean absolute difference in gray levels, inside the skull.
double gray_difference(const Vector& one, const Vector& other, const Grid& grid, Window window);

/// The rms difference inside the skull.
double brain_error(const Vector& image, const Vector& phantom, const Grid& grid);

}  // namespace suptomo
