#include "tomography/calibrate/hardening_strength.hpp"

#include <fmt/format.h>

#include "tomography/calibrate/downsampled_scan.hpp"
#include "tomography/preprocess/hardening.hpp"
#include "tomography/sinogram/parabola.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {

double find_hardening(const ScanGeometry& geometry, const Vector& sinogram) {
  // Each step lengthens the longest path by this fraction.
  constexpr double growth_per_step = 0.05;
  constexpr int most_steps = 20;
  constexpr double clearly_better = 0.92;
  // Coarser detectors average over whole edges, which looks like hardening.
  constexpr int fewest_rays = 64;
  const double longest = quantile(sinogram, 0.999);
  if (geometry.rays < fewest_rays || longest <= 0) {
    return 0;
  }
  const auto misfit = [&](double steps) {
    Measurements corrected{sinogram};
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
