#pragma once

// The default of EM and OSEM on Poisson counts.

#include "tomography/progress.hpp"
#include "tomography/recipe.hpp"

namespace suptomo {

/// Says whether the recipe takes these data for counts. It does if its algorithm is EM, and it has
/// an emission model or the Kullback–Leibler distance, or the data scatter as counts do.
bool reads_counts(const Recipe& recipe, Shape detector_lines, const Vector& data);

/// Says whether the recipe leaves it to fit_counts() to decide how far the data are fitted.
bool fits_counts(const Recipe& recipe, const LinearOperator& system, const Vector& data);

/// Runs EM to the image that is expected to predict a second scan best. With a criterion it chooses
/// that criterion's weight, and without one the number of passes.
Result fit_counts(const LinearOperator& system, const Vector& counts, Shape shape,
                  const Recipe& recipe, const Monitor& monitor, const OnProgress& on_progress);

}  // namespace suptomo
