#pragma once

#include <deque>
#include <suptomo/types.hpp>

namespace suptomo {

/// The limited-memory BFGS model of an inverse Hessian (Nocedal, 1980). It may be asked about only
/// some of the unknowns, while the others rest on their bounds.
class InverseHessian {
 public:
  void forget() {
    pairs_.clear();
    scale_ = 1;
  }
  [[nodiscard]] bool is_blank() const { return pairs_.empty(); }
  /// Takes a step, and the change of the gradient along it.
  void learn(Vector step, Vector change);
  /// Multiplies a gradient by the model. `free` is 1 for the unknowns that may move, and else 0.
  [[nodiscard]] Vector times(const Vector& gradient, const Vector& free) const;

 private:
  struct Pair {
    Vector step;
    Vector change;
  };

  /// The newest is the first.
  std::deque<Pair> pairs_;
  float scale_ = 1;
};

}  // namespace suptomo
