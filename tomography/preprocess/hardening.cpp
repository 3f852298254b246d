#include "tomography/preprocess/hardening.hpp"

#include "core/require.hpp"

namespace suptomo {
namespace {

/// Computes the polynomial and its slope.
std::pair<double, double> hardening_curve(double b, const std::vector<double>& coefficients) {
  double value = b;
  double slope = 1;
  double power = b;
  int degree = 1;
  for (const double coefficient : coefficients) {
    slope += ++degree * coefficient * power;
    power *= b;
    value += coefficient * power;
  }
  return {value, slope};
}

}  // namespace

void correct_hardening(Measurements& measured, const std::vector<double>& coefficients) {
  for (Index at = 0; !coefficients.empty() && at < measured.sinogram.size(); ++at) {
    // A negative line integral is noise or a zinger, and has not hardened the beam.
    const float b = measured.sinogram[at];
    const auto [value, slope] = hardening_curve(std::max(b, 0.0F), coefficients);
    require(slope > 0 && value < 1e15,
            "the hardening polynomial {} at the line integral {:.3g}: give smaller coefficients",
            slope <= 0 ? "falls" : "overflows", b);
    measured.sinogram[at] = b > 0 ? static_cast<float>(value) : b;
    if (measured.counts.size() > 0) {
      measured.counts[at] /= static_cast<float>(slope * slope);
    }
  }
}

RowSource with_hardening_corrected(const RowSource& source,
                                   const std::vector<double>& coefficients) {
  return source.changed(
      [coefficients](Measurements& measured) { correct_hardening(measured, coefficients); });
}

}  // namespace suptomo
