#include "projector/kernels/traced_rays.hpp"

namespace suptomo {

void project_traced(const ViewPlan& plan, const PaddedImage& band, float* sums) {
  for (const auto& [ray, track] : plan.traced) {
    double sum = 0;
    track.walk(band.image_rows(), {0, band.columns()}, [&](Index row, Index column, double weight) {
      sum += weight * band.row(row)[column];
    });
    sums[ray] = static_cast<float>(sum);
  }
}

void back_traced(const ViewPlan& plan, const float* values, PaddedImage& band) {
  for (const TracedRay& each : plan.traced) {
    const double value = values[each.ray];
    each.track.walk(band.image_rows(), {0, band.columns()},
                    [&](Index row, Index column, double weight) {
                      band.row(row)[column] += static_cast<float>(weight * value);
                    });
  }
}

}  // namespace suptomo
