#include "tomography/preprocess/hardening.hpp"

#include "core/require.hpp"
#include "tomography/calibrate/downsampled_scan.hpp"
#include "tomography/sinogram/parabola.hpp"
#include "tomography/sinogram/statistics.hpp"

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

void correct_hardening(Measurements& readings, const std::vector<double>& coefficients) {
  for (Index at = 0; !coefficients.empty() && at < readings.sinogram.size(); ++at) {
    // A negative line integral is noise or a zinger, and has not hardened the beam.
    const float b = readings.sinogram[at];
    const auto [value, slope] = hardening_curve(std::max(b, 0.0F), coefficients);
    require(slope > 0 && value < 1e15,
            "the hardening polynomial {} at the line integral {:.3g}: give smaller coefficients",
            slope <= 0 ? "falls" : "overflows", b);
    readings.sinogram[at] = b > 0 ? static_cast<float>(value) : b;
    if (readings.counts.size() > 0) {
      readings.counts[at] /= static_cast<float>(slope * slope);
    }
  }
}

double find_hardening(const ScanGeometry& geometry, const Measurements& readings) {
  // Each step lengthens the longest path by this fraction.
  constexpr double growth_per_step = 0.05;
  constexpr int most_steps = 20;
  constexpr double clearly_better = 0.92;
  // Coarser detectors average over whole edges, which looks like hardening.
  constexpr int fewest_rays = 64;
  const double longest = quantile(readings.sinogram, 0.999);
  if (geometry.rays < fewest_rays || longest <= 0) {
    return 0;
  }
  const auto misfit = [&](double steps) {
    Measurements corrected{readings.sinogram};
    correct_hardening(corrected, {steps * growth_per_step / longest});
    // Weights would follow the coefficient, and favor a large one.
    corrected.counts.setOnes(corrected.sinogram.size());
    // The rough part of the residual grows with the coefficient, and would favor a small one.
    return DownsampledScan(geometry, corrected).smooth_misfit();
  };
  const double uncorrected = misfit(0);
  Parabola around{uncorrected, uncorrected, misfit(1)};
  int steps = 0;
  while (around.after < around.middle && steps < most_steps) {
    around = {around.middle, around.after, misfit(++steps + 1)};
  }
  if (!(around.middle < clearly_better * uncorrected) || steps == most_steps) {
    return 0;
  }
  // Three digits are more than the data show, and let the user repeat the value exactly.
  return std::stod(fmt::format("{:.3g}", (steps + around.vertex()) * growth_per_step / longest));
}

}  // namespace suptomo
