#include <suptomo/phantom.hpp>

namespace suptomo {

Phantom chest_phantom(const Grid& grid) {
  using enum Object::Kind;
  // kind, x, y, u, v, angle, density
  std::vector<Object> objects = {
      {ellipse, 0.3, -0.4, 8.2, 5.9, {8}, 0.19},     // body
      {ellipse, -3.5, -0.3, 3.7, 2.2, {80}, -0.14},  // lungs
      {ellipse, 4.2, 0.3, 3.3, 1.9, {112}, -0.14},
      {ellipse, 0.5, 1.3, 1.8, 1.3, {70}, 0.03},  // heart
      {ellipse, 0.7, -4, 1.1, 1, {0}, 0.22},      // spine
      {ellipse, 0.7, -4, 0.45, 0.45, {0}, -0.2},
      {triangle, -0.3, 4.1, 1, 0.7, {8}, 0.18},     // sternum
      {ellipse, -3.9, 1.1, 0.35, 0.35, {0}, 0.15},  // nodules
      {segment, 4.4, -0.6, 0.8, 0.4, {30}, 0.1},
  };
  for (int bar = 0; bar < 4; ++bar) {
    objects.push_back({ellipse, -0.3 + 0.55 * bar, -1.8, 0.7, 0.06 + 0.03 * bar, {98}, 0.1});
  }
  return {.objects = objects, .grid = grid};
}

}  // namespace suptomo
