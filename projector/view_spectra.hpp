#pragma once

#include <Eigen/Core>
#include <suptomo/types.hpp>

namespace suptomo {

/// The Fourier transforms of views, one column each, from frequency 0 to the highest.
using Spectra = Eigen::ArrayXXcf;

/// The least length from `rays` on for which the transform is fast. It is a multiple of 4.
int fast_length(int rays);

/// Each view is padded with zeros to `length`.
Spectra to_spectra(const Vector& data, Shape shape, int length);

/// The first `rays` values of each view.
Vector from_spectra(const Spectra& spectra, int rays);

}  // namespace suptomo
