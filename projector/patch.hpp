#pragma once

#include <suptomo/geometry.hpp>

#include "core/parallel.hpp"

namespace suptomo {

/// A rectangle of square pixels that may lie anywhere in the plane. As in a Grid, its rows go
/// toward −y and its columns toward +x.
struct Patch {
  Shape shape;
  double pixel = 1;
  /// The place of its middle.
  double middle_x = 0;
  double middle_y = 0;

  /// These two give the coordinates of a pixel's center.
  [[nodiscard]] double x(double column) const {
    return middle_x + (column - (shape.columns - 1) / 2.0) * pixel;
  }
  [[nodiscard]] double y(double row) const {
    return middle_y - (row - (shape.rows - 1) / 2.0) * pixel;
  }
  /// Gives the distance from the axis to its farthest corner.
  [[nodiscard]] double radius() const;
  [[nodiscard]] Patch cropped(Range rows, Range columns) const;
  bool operator==(const Patch&) const = default;
};

inline Patch patch_of(const Grid& grid) { return {grid, grid.pixel}; }

/// Gives the smallest grid about the axis that holds a patch, and of which cut_out() has to move
/// the pixels least.
Grid enclosing_grid(const Patch& patch);

/// Takes a patch out of an image on a grid with pixels of the same size. Where the patch's pixels
/// lie between the grid's, they are interpolated by cubic convolution.
Vector cut_out(const Vector& image, const Grid& grid, const Patch& patch);

/// Gives the weights of cubic convolution (Keys, 1981) for four samples, of which the second lies
/// `fraction` of a step before the place that is wanted.
inline Eigen::Array4f cubic_weights(float fraction) {
  using Taps = Eigen::Array4f;
  return ((Taps(-0.5F, 1.5F, -1.5F, 0.5F) * fraction + Taps(1, -2.5F, 2, -0.5F)) * fraction +
          Taps(-0.5F, 0, 0.5F, 0)) *
             fraction +
         Taps(0, 1, 0, 0);
}

}  // namespace suptomo
