#pragma once

// From the rows of a detector to the packed stack of an upright one.

#include "core/parallel.hpp"
#include "tomography/fit/artifact_model.hpp"
#include "tomography/sinogram/plane_cuts.hpp"

namespace suptomo {

struct WeightedStack {
  /// Its detector is upright.
  StackGeometry geometry;
  /// The line integrals. A dead reading holds a guess.
  Vector values;
  /// The weights of ArtifactModel. They are empty for data that are trusted as they are.
  Vector weights{};
  /// The deviation of the noise of a ray whose weight is 1.
  double noise = 0;
  Index dead = 0;
  Index outliers = 0;
  /// The greatest weight that a count gives, over the least.
  double weight_span = 1;

  /// Gives the sinograms of a few evenly spaced rows of `values` or `weights`, one after another.
  [[nodiscard]] Vector sample(const Vector& stack) const;
};

/// Reads all rows. With corrections, it also weights the rays, and leaves the outliers out.
/// `on_row` is told how many rows are done. Throws InputError if most readings are dead.
WeightedStack read_stack(const RowSource& source, const std::optional<Corrections>& corrections,
                         const std::function<void(int)>& on_row = {});

/// Computes ‖stack − A volume‖, without an array of the stack's size. `row` and `sinogram` choose
/// one row of that residual, and receive it.
double stack_residual(const WeightedStack& stack, const VolumeGrid& grid, const Vector& volume,
                      int row, Vector& sinogram);

}  // namespace suptomo
