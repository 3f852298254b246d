#pragma once

#include <suptomo/corrections.hpp>

#include "phantom/flaws.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {

/// A scan of the chest, whose detector is `width` cm wide at the axis.
struct ChestScan {
  int rays = 96;
  int views = 60;
  double span = 180;
  double width = 20;
  std::optional<double> center{};
  bool fan = false;
  double photons = 1e5;
  std::uint64_t seed = 1;
  Flaws flaws{};

  [[nodiscard]] Grid grid() const { return {rays, width / rays}; }
  [[nodiscard]] FlawedSimulation make() const {
    const ScanGeometry geometry{even_angles(views, {0}, {span}), rays, (fan ? 2 : 1) * width / rays,
                                center, fan ? std::optional(FanBeam{40, 80}) : std::nullopt};
    return simulate_flawed(chest_phantom(grid()), geometry,
                           {.photons = photons, .seed = seed, .sub_rays = 3}, flaws);
  }
};

inline std::string codes_of(const std::vector<Warning>& warnings) {
  std::string codes;
  for (const Warning& warning : warnings) {
    codes += (codes.empty() ? "" : ",") + warning.code;
  }
  return codes;
}

}  // namespace suptomo
