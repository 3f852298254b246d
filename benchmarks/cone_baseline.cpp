#include "benchmarks/cone_baseline.hpp"

#include <cmath>
#include <cstddef>

namespace baseline {

void back_project(const Cone& cone, const float* stack, float* volume) {
  const std::ptrdiff_t pixels = cone.pixels;
  const auto last = static_cast<float>(pixels - 1);
  const float scale = cone.detector_distance / cone.pitch;
  const auto position = [&](int index) {
    return (static_cast<float>(index) - static_cast<float>(cone.voxels - 1) / 2) * cone.voxel;
  };
  for (const double angle : cone.radians) {
    const auto cosine = static_cast<float>(std::cos(angle));
    const auto sine = static_cast<float>(std::sin(angle));
    float* voxel = volume;
    for (int slice = 0; slice < cone.voxels; ++slice) {
      for (int row = 0; row < cone.voxels; ++row) {
        for (int column = 0; column < cone.voxels; ++column, ++voxel) {
          const float x = position(column);
          const float y = -position(row);
          const float nearness = 1 / (cone.source_distance - x * sine + y * cosine);
          const float u = last / 2 + scale * (x * cosine + y * sine) * nearness;
          const float v = last / 2 + scale * position(slice) * nearness;
          if (u >= 0 && u < last && v >= 0 && v < last) {
            const auto left = static_cast<int>(u);
            const auto top = static_cast<int>(v);
            const float right = u - static_cast<float>(left);
            const float down = v - static_cast<float>(top);
            const float* at = stack + top * pixels + left;
            const float upper = at[0] + right * (at[1] - at[0]);
            const float lower = at[pixels] + right * (at[pixels + 1] - at[pixels]);
            *voxel += nearness * nearness * (upper + down * (lower - upper));
          }
        }
      }
    }
    stack += pixels * pixels;
  }
}

}  // namespace baseline
