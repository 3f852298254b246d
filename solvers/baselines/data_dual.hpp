#pragma once

#include <suptomo/operators.hpp>
#include <suptomo/superiorize.hpp>

namespace suptomo {

/// The dual variable y of the constraint ‖A x − b‖ ≤ ε.
///
/// For a scan it lives in the Fourier basis of each view, where a ramp filter F is a diagonal
/// metric that makes Aᵀ F A nearly a multiple of the identity. For other operators F = 1.
class DataDual final : public Stateful {
 public:
  explicit DataDual(const LinearOperator& system);

  /// data = F data
  void filter(Vector& data) const;
  /// y = argmin ε ‖u‖ + ½ ‖u − y − step F misfit‖², in the metric 1 / (step F).
  void ascend(const Vector& misfit, double step, double epsilon);
  [[nodiscard]] Vector value() const { return synthesize(coefficients_); }
  void keep_state(const Archive& archive) override { archive.keep("exact.dual", coefficients_); }

 private:
  /// Into an orthonormal basis, and back.
  [[nodiscard]] Vector analyze(const Vector& data) const;
  [[nodiscard]] Vector synthesize(const Vector& coefficients) const;

  Shape views_;     ///< empty without a scan
  int length_ = 0;  ///< of a padded view
  /// Both have one entry for each coefficient of a view.
  Eigen::ArrayXf gains_ = Eigen::ArrayXf::Ones(1);
  Eigen::ArrayXf normalizers_;
  Vector coefficients_;
};

}  // namespace suptomo
