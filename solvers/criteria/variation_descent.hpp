#pragma once

// Passes of the TV kernel over a whole image. The threads keep their rows in their own caches from
// the first pass to the last.

#include <suptomo/superiorize.hpp>

namespace suptomo {

/// Which TV is meant: the image's shape, and what its gradient is at a kink.
struct VariationForm {
  Shape shape;
  bool subgradient = false;
};

/// Computes TV, and its gradient too if that is not null.
double evaluate_variation(const VariationForm& form, const Vector& x, Vector* gradient);

/// Takes steps of this length against the normalized gradient, whatever they do to TV.
void descend_untested(const VariationForm& form, int steps, double length, Vector& x);

/// Takes the paper's steering steps, as Criterion::steer() describes.
std::optional<std::int64_t> descend_tested(const VariationForm& form, const StepSizes& sizes,
                                           Vector& x);

}  // namespace suptomo
