#pragma once

#include <span>
#include <suptomo/types.hpp>

namespace suptomo {

/// Steps of given lengths against TV's normalized gradient, which may be none at all. The threads
/// keep their rows in their own caches from the first step to the last.
struct VariationDescent {
  Shape shape;
  bool subgradient = false;
  std::span<const double> lengths{};
  /// Give up, and write nothing, as soon as a step ends above the TV of the start.
  bool checked = false;
  /// Where the steps end, and the gradient there. Either may be null, or be the start.
  Vector* end = nullptr;
  Vector* gradient = nullptr;
};

struct DescentOutcome {
  double variation = 0;  ///< after the last step that was taken
  bool gave_up = false;
};

DescentOutcome descend_variation(const Vector& start, const VariationDescent& descent);

}  // namespace suptomo
