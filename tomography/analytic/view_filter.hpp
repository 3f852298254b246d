#pragma once

#include <suptomo/methods.hpp>

#include "projector/view_spectra.hpp"
#include "tomography/sinogram/coverage.hpp"

namespace suptomo {

/// What filtered back-projection does to a view before it is back-projected. See fbp.cpp.
class ViewFilter {
 public:
  /// The geometry must outlive this.
  ViewFilter(const ScanGeometry& geometry, bool half_acquisition, Filter filter);

  /// Gives a view's weights, with which each line counts once, however often it was measured.
  [[nodiscard]] Eigen::VectorXd weights(int view) const;
  /// Filters a weighted view, and gives it on the wider detector. The transform has length().
  [[nodiscard]] Vector filtered(const Vector& weighted, ViewTransform& transform) const;
  /// A filtered view goes on past the detector, and the grid's corners need that part.
  [[nodiscard]] const ScanGeometry& wider() const { return wider_; }
  [[nodiscard]] int length() const { return length_; }

 private:
  const ScanGeometry& geometry_;
  bool half_acquisition_;
  Coverage coverage_;
  ScanGeometry wider_;
  int margin_;
  int length_;
  Eigen::ArrayXf response_;
};

}  // namespace suptomo
