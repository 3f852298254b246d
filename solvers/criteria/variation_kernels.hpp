#pragma once

// The vector kernels of total variation. D takes each pixel that has both neighbors to
// (x − right, x − below).

#include "projector/parallel.hpp"

namespace suptomo {

/// One pass over an image z: its TV, and optionally its gradient and the gradient's norm.
struct VariationPass {
  Shape shape;
  const float* image = nullptr;
  /// If given, z = image − factor × direction, which is written to `stepped`. Else z = image.
  const float* direction = nullptr;
  float factor = 0;
  float* stepped = nullptr;
  float* gradient = nullptr;
  bool subgradient = false;
};

struct RowSums {
  float variation = 0;
  float squared_gradient = 0;
};

/// A dual variable p of D. It is zero at the pixels that lack a neighbor.
struct Field {
  explicit Field(Shape of) : shape(of), across(Vector::Zero(of.size())), down(across) {}

  Shape shape;
  Vector across;
  Vector down;
};

/// p = the projection of shrink × (p + step × D x) on the unit disc, or the unit square.
struct DualStep {
  float step = 0;
  float shrink = 1;
  bool square = false;
};

/// Each works on some of the rows.
struct VariationKernels {
  void (*variation)(const VariationPass& pass, Range rows, RowSums* sums);
  void (*dual_step)(const float* image, const DualStep& step, Range rows, Field& field);
  /// result = base + factor × Dᵀ p
  void (*add_adjoint)(const float* base, float factor, const Field& field, Range rows,
                      float* result);
};

/// For instruction_set().
VariationKernels variation_kernels();

/// Calls work(rows, wait) on each thread, where wait() waits for all the others.
template <class Work>
void for_row_shares(Shape shape, const Work& work) {
  Barrier barrier;
  parallel(
      std::min<Index>(shape.rows, shape.size() / values_per_thread),
      [&](const Worker& worker) { work(worker.share(shape.rows), [&] { barrier.wait(worker); }); });
}

}  // namespace suptomo
