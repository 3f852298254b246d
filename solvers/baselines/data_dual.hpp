#pragma once

#include <suptomo/superiorize.hpp>

#include "projector/data_filter.hpp"

namespace suptomo {

/// The dual variable y of the constraint ‖A x − b‖ ≤ ε.
///
/// Its steps are preconditioned by the operator's filter F. It is stored in the basis in which F is
/// diagonal, because the proximal step is cheap only there.
class DataDual final : public Stateful {
 public:
  explicit DataDual(const LinearOperator& system);

  /// Sets data = F data.
  void filter(Vector& data);
  /// Sets y = argmin ε ‖u‖ + ½ ‖u − y − step F misfit‖², where the last norm has the metric
  /// 1 / (step F).
  void ascend(const Vector& misfit, double step, double epsilon);
  /// Writes y in the basis of the data.
  void value(Vector& result) const { filter_->synthesize(coefficients_, result); }
  void keep_state(const Archive& archive) override { archive.keep("exact.dual", coefficients_); }

 private:
  std::shared_ptr<const LinearOperator::DataFilter> filter_;
  Eigen::ArrayXf gains_;
  Vector coefficients_;
  Vector scratch_;
};

}  // namespace suptomo
