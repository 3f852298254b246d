#pragma once

// Fourier transforms along the detector.

#include <functional>

#include "core/fourier.hpp"

namespace suptomo {

/// Transforms one view at a time. A spectrum has the frequencies from 0 to length / 2, with real
/// and imaginary parts in turn.
class ViewTransform {
 public:
  explicit ViewTransform(int length) : samples_(length), spectrum_(length + 2) {}

  /// Pads the view with zeros, and sets spectrum() to its transform.
  Vector& forward(const Eigen::Ref<const Vector>& view);
  Vector& spectrum() { return spectrum_; }
  /// Gives the samples that belong to spectrum().
  const Vector& inverse();

 private:
  Vector samples_;
  Vector spectrum_;
};

/// Calls visit(view, transform) for each view, on several threads.
void for_views(Index views, int length, const std::function<void(Index, ViewTransform&)>& visit);

}  // namespace suptomo
