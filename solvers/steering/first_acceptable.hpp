#pragma once

#include <cstdint>
#include <numeric>

namespace suptomo {

/// Gives the least n ≥ 0 with acceptable(n). The last call that returns true is the one for that n,
/// so the caller can keep its trial. A convex criterion accepts all steps below some length, so
/// there doubling and bisection find the same trial as counting up.
template <class Acceptable>
std::int64_t first_acceptable(bool convex, const Acceptable& acceptable) {
  std::int64_t rejected = -1;
  std::int64_t found = 0;
  for (std::int64_t leap = 1; !acceptable(found); leap *= convex ? 2 : 1) {
    rejected = found;
    found += leap;
  }
  while (found - rejected > 1) {
    const std::int64_t middle = std::midpoint(rejected, found);
    (acceptable(middle) ? found : rejected) = middle;
  }
  return found;
}

}  // namespace suptomo
