#pragma once

// The vector kernel of total variation: a step, TV, its gradient and the gradient's norm, in one
// pass and in place.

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
  /// The square of the smallest root that counts would underflow.
  static constexpr float magnification = 1024;
  /// Spares the kernel a product.
  static constexpr float gradient_factor = 2;

  VariationBand(Shape whole, Range own) : shape(whole), rows(own) {}

  /// With the neighbors' rows.
  [[nodiscard]] Range held_rows() const {
    return {std::max<Index>(rows.begin - 1, 0), std::min<Index>(rows.end + 1, shape.rows)};
  }

  Shape shape;  ///< of the whole image
  Range rows;
  AlignedRows pixels{held_rows(), shape.columns};    ///< times `magnification`
  AlignedRows gradient{held_rows(), shape.columns};  ///< times `gradient_factor`
  /// What the terms of a row add to the gradient of the next.
  AlignedRows carried{{0, 1}, shape.columns};
  /// The last two rows of a trial.
  AlignedRows tried{{0, 2}, shape.columns};
};

struct VariationPass {
  enum class Goal {
    gradient,  ///< also renews the gradient, in the band's own rows
    value,     ///< the last of a descent, after which only the band's own pixels are of use
    trial      ///< changes nothing
  };

  Goal goal = Goal::gradient;
  /// If not 0, the pass begins with image −= step × gradient.
  double step = 0;
  bool subgradient = false;
};

/// Over a band's own rows.
struct VariationSums {
  double variation = 0;
  double squared_gradient = 0;
};

using VariationKernel = VariationSums (*)(const VariationPass& pass, VariationBand& band);

/// For instruction_set().
VariationKernel variation_kernel();

}  // namespace suptomo
