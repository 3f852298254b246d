#include "solvers/baselines/data_dual.hpp"

#include "projector/view_spectra.hpp"

namespace suptomo {
namespace {

/// One column for each view.
auto by_view(Vector& coefficients, Index length) {
  return Eigen::ArrayXXf::Map(coefficients.data(), length, coefficients.size() / length);
}

}  // namespace

DataDual::DataDual(const LinearOperator& system) {
  if (const ScanGeometry* scan = system.scan(); scan != nullptr) {
    views_ = scan->shape();
    length_ = fast_length(scan->rays);
    // Real and imaginary parts alternate.
    const Eigen::ArrayXf frequency = Eigen::ArrayXf::NullaryExpr(
        length_ + 2, [](Index at) { return std::floor(static_cast<float>(at) / 2); });
    // Above the knee, neighboring views no longer overlap in the image's spectrum.
    const auto knee = static_cast<float>(scan->views() / std::numbers::pi);
    gains_ = frequency.max(0.35F).min(std::max(knee, 0.35F));
    normalizers_.setConstant(length_ + 2, std::sqrt(2.0F / static_cast<float>(length_)));
    normalizers_.head(2) /= std::numbers::sqrt2_v<float>;
    normalizers_.tail(2) /= std::numbers::sqrt2_v<float>;
  }
  coefficients_ = analyze(Vector::Zero(system.rows()));
}

Vector DataDual::analyze(const Vector& data) const {
  if (length_ == 0) {
    return data;
  }
  const Spectra spectra = to_spectra(data, views_, length_);
  Vector coefficients =
      Vector::Map(reinterpret_cast<const float*>(spectra.data()), 2 * spectra.size());
  by_view(coefficients, gains_.size()).colwise() *= normalizers_;
  return coefficients;
}

Vector DataDual::synthesize(const Vector& coefficients) const {
  if (length_ == 0) {
    return coefficients;
  }
  Vector parts = coefficients;
  by_view(parts, gains_.size()).colwise() /= normalizers_;
  return from_spectra(Spectra::Map(reinterpret_cast<const std::complex<float>*>(parts.data()),
                                   length_ / 2 + 1, views_.rows),
                      views_.columns);
}

void DataDual::filter(Vector& data) const {
  Vector coefficients = analyze(data);
  by_view(coefficients, gains_.size()).colwise() *= gains_;
  data = synthesize(coefficients);
}

void DataDual::ascend(const Vector& misfit, double step, double epsilon) {
  const Eigen::ArrayXd steps = step * gains_.cast<double>();
  Vector change = analyze(misfit);
  auto dual = by_view(coefficients_, gains_.size());
  dual += by_view(change, gains_.size()).colwise() * steps.cast<float>();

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
