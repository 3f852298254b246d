#include "solvers/baselines/data_dual.hpp"

namespace suptomo {
namespace {

/// Lays the coefficients out with one column for each group, so that a row has a single gain.
auto by_group(Vector& coefficients, Index length) {
  return Eigen::ArrayXXf::Map(coefficients.data(), length, coefficients.size() / length);
}

}  // namespace

DataDual::DataDual(const LinearOperator& system)
    : filter_(system.data_preconditioner()), gains_(filter_->gains()) {
  filter_->analyze(Vector::Zero(system.rows()), coefficients_);
}

void DataDual::filter(Vector& data) {
  filter_->analyze(data, scratch_);
  by_group(scratch_, gains_.size()).colwise() *= gains_;
  filter_->synthesize(scratch_, data);
}

void DataDual::ascend(const Vector& misfit, double step, double epsilon) {
  const Eigen::ArrayXd steps = step * gains_.cast<double>();
  filter_->analyze(misfit, scratch_);
  auto dual = by_group(coefficients_, gains_.size());
  dual += by_group(scratch_, gains_.size()).colwise() * steps.cast<float>();

  // The minimizer is y r / (r + ε steps), where r is its own norm. Newton's method on
  // 1 / ‖y / (r + ε steps)‖ = 1 rises to r from 0, as in a trust-region step.
  const Eigen::ArrayXd energy = dual.cast<double>().square().rowwise().sum();
  const Eigen::ArrayXd damping = epsilon * steps + 1e-100;
  double radius = 0;
  for (int newton = 0; newton < 50; ++newton) {
    const Eigen::ArrayXd shares = energy / (radius + damping).square();
    const double length = std::sqrt(shares.sum());
    if (length <= 1 + 1e-9) {
      break;
    }
    radius += (length - 1) / (shares / shares.sum() / (radius + damping)).sum();
  }
  dual.colwise() *= (radius / (radius + damping)).cast<float>();
}

}  // namespace suptomo
