#pragma once

#include <suptomo/descent.hpp>

namespace suptomo {

/// How long the steps of one round of automatic steering are.
struct StepScale {
  /// It multiplies the first step, and its root the last.
  double factor = 1;
  /// The steering sets this to the length of a solution, by which it has measured them.
  double length = 0;
};

/// Does what the public descent_steering() does. The scale must outlive the steering.
std::unique_ptr<Steering> scaled_descent_steering(const Criterion& criterion,
                                                  const DescentOptions& options, StepScale* scale);

}  // namespace suptomo
