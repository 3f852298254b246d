#include <suptomo/phantom.hpp>

#include "core/interruption.hpp"
#include "core/random.hpp"
#include "core/require.hpp"

namespace suptomo {
namespace {

constexpr double tumor_contrast = 0.003;

std::vector<Object> anatomy() {
  using enum Object::Kind;
  // kind, x, y, u, v, angle, density
  std::vector<Object> objects = {
      {ellipse, 0, 0, 8.625, 6.4687, {90}, 0.416},         // skull
      {ellipse, 0, 0, 7.875, 5.7187, {90}, -0.206},        // brain
      {ellipse, 0.675, -0.75, 0.225, 0.15, {140}, 0.010},  // lesions
      {ellipse, 0.75, 1.5, 0.375, 0.225, {50}, 0.003},
      {segment, 1.375, -7.5, 1.1, 0.625, {19.2}, -0.204},
      {segment, 1.375, -7.5, 1.1, 4.32, {19.21}, 0.204},
      {triangle, 5.025, 3.75, 1.125, 0.5, {110.75}, 0.206},  // spurs of bone
      {triangle, -5.025, 3.75, 1.125, 0.9, {-110.75}, 0.206},
  };
  const std::vector<Object> cavities = ventricles();
  objects.insert(objects.end(), cavities.begin(), cavities.end());
  return objects;
}

}  // namespace

std::vector<Object> ventricles() {
  using enum Object::Kind;
  return {
      {ellipse, 0, 1.5, 0.375, 0.3, {90}, -0.003}, {segment, 0, -2.25, 1.125, 0.375, {0}, -0.003},
      {segment, 0, -2.25, 1.125, 3, {0}, 0.003},   {segment, -1, 3.75, 1, 0.5, {135}, -0.003},
      {segment, -1, 3.75, 1, 3, {135}, 0.003},     {segment, 1, 3.75, 1, 0.5, {225}, -0.003},
      {segment, 1, 3.75, 1, 3, {225}, 0.003},
  };
}

Object large_tumor() {
  return {.x = -2.5, .y = -4, .u = 1, .v = 0.7, .angle = {30}, .density = tumor_contrast};
}

std::vector<TumorPair> small_tumors(std::uint64_t seed) {
  std::vector<TumorPair> pairs;
  const auto add_pair = [&](double x, double y) {
    const double side =
        Random(seed, Random::Purpose::tumors, pairs.size()).uniform() < 0.5 ? -1 : 1;
    const auto disc = [&](double at) {
      return Object{.x = at, .y = y, .u = 0.1, .v = 0.1, .density = tumor_contrast};
    };
    pairs.push_back({disc(side * x), disc(-side * x)});
  };
  for (const double x : {2.2, 3.6}) {
    for (int row = -3; row <= 3; ++row) {
      add_pair(x, 0.8 * row);
    }
  }
  add_pair(2.2, 5.2);
  add_pair(1.2, 6);
  return pairs;
}

Phantom head_phantom(const HeadOptions& options) {
  require_within("inhomogeneity", options.inhomogeneity, 0, 1);
  Phantom head{.objects = anatomy(), .grid = options.grid};
  if (options.tumors) {
    head.objects.push_back(large_tumor());
    for (const TumorPair& pair : small_tumors(options.seed)) {
      head.objects.push_back(pair.tumor);
    }
  }
  if (options.inhomogeneity > 0) {
    head.texture = digitize(head);
    for (Index pixel = 0; pixel < head.texture.size(); ++pixel) {
      check_interruption();
      Random random(options.seed, Random::Purpose::texture, pixel);
      head.texture[pixel] *= static_cast<float>(options.inhomogeneity * random.normal());
    }
  }
  return head;
}

ScanGeometry sparse_geometry() {
  return {.angles = even_angles(60), .rays = 345, .spacing = 0.0752};
}

ScanGeometry dense_geometry() {
  return {.angles = even_angles(360), .rays = 693, .spacing = 0.0376};
}

}  // namespace suptomo
