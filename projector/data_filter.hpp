#pragma once

#include <suptomo/operators.hpp>

namespace suptomo {

/// A filter on the data that is diagonal in an orthonormal basis: F = Uᵀ diag(gains) U. This one is
/// the identity, and ramp_filter() gives a scan's.
class LinearOperator::DataFilter {
 public:
  virtual ~DataFilter() = default;

  /// Sets coefficients = U data. There may be more coefficients than data.
  virtual void analyze(const Vector& data, Vector& coefficients) const { coefficients = data; }
  /// Sets data = Uᵀ coefficients.
  virtual void synthesize(const Vector& coefficients, Vector& data) const { data = coefficients; }
  /// The coefficients come in groups of one length, and each group has these gains.
  [[nodiscard]] virtual Eigen::ArrayXf gains() const { return Eigen::ArrayXf::Ones(1); }
};

/// Gives the filter of filtered back-projection, on views of this shape. U is the Fourier transform
/// of each view. The ramp levels off at the frequency that the views no longer sample densely.
std::shared_ptr<const LinearOperator::DataFilter> ramp_filter(Shape views);

}  // namespace suptomo
