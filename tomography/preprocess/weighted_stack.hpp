#pragma once

// From the rows of a detector to the weighted line integrals of an upright one. They are packed, as
// (views, rays, rows), so those of a single row are its sinogram.

#include "tomography/preprocess/corrections.hpp"
#include "tomography/progress.hpp"
#include "tomography/sinogram/row_source.hpp"

namespace suptomo {

struct WeightedStack {
  /// Its detector is upright.
  Acquisition geometry;
  /// The line integrals. A dead measurement holds a guess.
  Vector values;
  /// Each weight is low for a ray with few photons, and 0 for a dead measurement or an erratic
  /// detector. They are empty for data that are trusted as they are.
  Vector weights{};
  /// The noise_deviation() and the pure_noise_deviation() of a ray whose weight is 1.
  double noise = 0;
  double pure_noise = 0;
  /// The numbers of dead measurements, and of erratic detector pixels.
  Index dead = 0;
  Index erratic = 0;
  /// The greatest weight that a count gives, over the least.
  double weight_span = 1;

  [[nodiscard]] bool is_slice() const { return geometry.rows == 1 && !geometry.cone; }
  /// Gives the sinograms of a few evenly spaced rows of `values` or `weights`, one after another.
  [[nodiscard]] Vector sample(const Vector& stack) const;
};

/// Reads all rows. With corrections, it also weights the rays. Throws InputError if most
/// measurements are dead.
WeightedStack read_stack(const RowSource& source, const std::optional<Corrections>& corrections,
                         const OnProgress& on_progress = ignore_progress);

/// Reads these rows of the upright detector. On a tilted one they run through further rows.
WeightedStack read_slab(const RowSource& source, Range rows,
                        const std::optional<Corrections>& corrections,
                        const OnProgress& on_progress);

}  // namespace suptomo
