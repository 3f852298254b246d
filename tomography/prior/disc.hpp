#pragma once

// The disc that holds an object, as its shadows show it.

#include <suptomo/geometry.hpp>

#include "tomography/sinogram/plane_cuts.hpp"

namespace suptomo {

struct Disc {
  Eigen::Vector2d center = Eigen::Vector2d::Zero();
  double radius = 0;

  /// Gives the distance of a line from the center, with a sign.
  [[nodiscard]] double distance(const Line& line) const {
    return line.offset - line.cos * center.x() - line.sin * center.y();
  }
  /// Gives the share of each pixel that lies within the disc.
  [[nodiscard]] Vector shares(const Grid& grid) const;
};

/// A round object whose outer part is of one material. Along a chord of the length ℓ through that
/// material, correct_hardening() turns the line integral above the air into value × ℓ.
struct RoundObject {
  Disc disc;
  double value = 0;
  std::vector<double> hardening{};

  /// Says whether the polynomial changes the line integral of half a diameter by over 3%.
  [[nodiscard]] bool is_hardened() const {
    const double b = value * disc.radius;
    return std::abs(b * (hardening[0] + b * hardening[1])) > 0.03;
  }
};

/// Fits such an object to the rays that meet nothing else. It gives nothing if the shadows are not
/// those of one.
std::optional<RoundObject> fit_round_object(const ScanGeometry& geometry, const Vector& sinogram);

/// A disc that holds what all the cuts see.
struct EnclosingDisc {
  Disc disc;
  /// What the first cut shows, if that is round.
  std::optional<RoundObject> object{};
  /// Whether the disc is that object's own outline.
  bool is_outline = false;
};

/// Throws InputError if the object's shadow has no edges on the detector.
EnclosingDisc enclosing_disc(const std::vector<PlaneCut>& cuts);

/// Says whether a row's shadows lie within the disc's. Anything fainter than `least_shadow` is
/// passed over.
bool disc_holds(const Disc& disc, const ScanGeometry& geometry, const Vector& sinogram,
                double least_shadow);

}  // namespace suptomo
