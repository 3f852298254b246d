#pragma once

#include <suptomo/superiorize.hpp>

#include "projector/stacks/stack_projector.hpp"

namespace suptomo {

/// Does what Residual does for a volume, without an array of the stack's size.
class StackResidual final : public Proximity {
 public:
  /// Both must outlive this.
  StackResidual(const StackProjector& system, const Vector& stack)
      : system_(system), stack_(stack) {}

  double value(const Vector& x) override;
  double lower_bound(const Vector& x) override;
  /// Gives the detector's middle row of the residual of the last value(), as a sinogram.
  [[nodiscard]] const Vector& middle_row() const { return middle_row_; }

 private:
  void prepare_bound(const Vector& x);

  const StackProjector& system_;
  const Vector& stack_;
  Vector middle_row_;
  bool bound_is_ready_ = false;
  double bound_offset_ = 0;
  Vector back_projected_;
  Vector view_;
};

}  // namespace suptomo
