#pragma once

namespace suptomo {

/// The parabola through three values at −1, 0 and 1. It finds a minimum between samples.
struct Parabola {
  double before = 0;
  double middle = 0;
  double after = 0;

  /// Gives the second derivative.
  [[nodiscard]] double curvature() const { return before - 2 * middle + after; }
  /// Gives the place of the minimum, or 0 if there is none.
  [[nodiscard]] double vertex() const {
    return curvature() > 0 ? (before - after) / (2 * curvature()) : 0;
  }
};

}  // namespace suptomo
