#pragma once

#include <suptomo/inequalities.hpp>

namespace suptomo {

struct NearestPoint {
  Vector x;
  /// That of InequalityResult.
  double least_violation = 0;
};

/// Looks for the point that misses the inequalities by least, from one at which a run has stalled.
/// Among such points it prefers a low criterion, which may be null.
NearestPoint find_nearest(const Inequalities& inequalities, const Criterion* criterion,
                          const InequalityOptions& options, const Vector& stalled);

}  // namespace suptomo
