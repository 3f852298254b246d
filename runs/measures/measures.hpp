#pragma once

// How close an image or a volume is to the truth.

#include <array>
#include <suptomo/geometry.hpp>

#include "runs/json.hpp"

namespace suptomo {

/// Computes the mean structural similarity of Wang and others (2004), with scikit-image's defaults:
/// a uniform window of 7 pixels along each axis, and the sample covariance. `lengths` are (slices,
/// rows, columns). Fewer than 7 slices are judged one by one, and a smaller slice gives NaN.
double structural_similarity(const Vector& image, const Vector& truth, std::array<int, 3> lengths,
                             double range);

/// Gives "rmse", "error" (the relative L2 distance), "psnr" in dB and "ssim". The last two take the
/// truth's range as the peak. What is not finite is null.
Json measures_against(const Vector& image, const Vector& truth, std::array<int, 3> lengths);

/// Gives the "detectability" and the "hit_ratio" of the small tumors in a slice of the head with
/// this seed. With a truth, it gives the "brain_error" too.
Json head_measures(const Vector& image, const Vector& truth, const Grid& grid, std::uint64_t seed);

}  // namespace suptomo
