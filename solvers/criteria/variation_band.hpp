#pragma once

// The vector kernel of total variation: a step, TV, its gradient and the gradient's norm, in one
// pass and in place.

#include "core/kernels/instruction_set.hpp"
#include "projector/kernels/padded_image.hpp"

namespace suptomo {

/// Rows that begin at a cache line, and are filled up to the next with zeros.
class AlignedRows {
 public:
  AlignedRows(Range rows, int columns)
      : first_(rows.begin),
        stride_(round_up(columns, max_lanes)),
        values_(Vector::Zero(rows.size() * stride_ + guard_floats)) {}

  [[nodiscard]] float* row(Index index) { return &values_[(index - first_) * stride_]; }
  [[nodiscard]] const float* row(Index index) const { return &values_[(index - first_) * stride_]; }

 private:
  Index first_;
  Index stride_;
  Vector values_;
};

/// Some rows of an image, with the row above and the row below where there are such.
struct VariationBand {
  /// Pixels are stored times this factor, because the square of the smallest root that counts would
  /// otherwise underflow.
  static constexpr float magnification = 1024;
  /// The gradient is stored times this factor, which spares the kernel a product.
  static constexpr float gradient_factor = 2;

  VariationBand(Shape whole, Range own) : shape(whole), rows(own) {}

  /// Gives the band's own rows together with the neighboring ones.
  [[nodiscard]] Range held_rows() const {
    return {std::max<Index>(rows.begin - 1, 0), std::min<Index>(rows.end + 1, shape.rows)};
  }

  Shape shape;  ///< The shape of the whole image.
  Range rows;
  AlignedRows pixels{held_rows(), shape.columns};
  AlignedRows gradient{held_rows(), shape.columns};
  /// What the terms of a row add to the gradient of the next.
  AlignedRows carried{{0, 1}, shape.columns};
  /// The last two rows of a trial.
  AlignedRows tried{{0, 2}, shape.columns};
};

/// What one pass of the kernel does. It always computes TV.
struct VariationPass {
  enum class Goal {
    gradient,  ///< It also renews the gradient, in the band's own rows.
    value,     ///< It is the last of a descent, and only the band's own pixels stay valid.
    trial      ///< It changes nothing, so the step is only tried.
  };

  Goal goal = Goal::gradient;
  /// If not 0, the pass begins with image −= step × gradient.
  double step = 0;
  bool subgradient = false;
};

/// TV and the gradient's squared norm, over a band's own rows.
struct VariationSums {
  double variation = 0;
  double squared_gradient = 0;
};

using VariationKernel = VariationSums (*)(const VariationPass& pass, VariationBand& band);

VariationKernel variation_kernel(InstructionSet set = chosen_set());

}  // namespace suptomo
