// Filtered back-projection, the direct inverse of the Radon transform. For parallel rays,
//
//     x(r) = ∫ (b_θ ∗ h)(r · (cos θ, sin θ)) dθ   over half a turn,
//
// where h is the ramp filter, whose spectrum is |frequency|. For a flat fan, each ray is first
// weighted by the cosine of its angle to the middle ray, and the back-projection by the inverse
// square of the pixel's depth. A line that was measured twice shares its weight smoothly between
// the two rays.
//
// Source: A. C. Kak and M. Slaney, "Principles of Computerized Tomographic Imaging" (1988), chapter
// 3.

#include <suptomo/methods.hpp>

#include "core/parallel.hpp"
#include "core/require.hpp"
#include "projector/view_spectra.hpp"
#include "tomography/coverage.hpp"
#include "tomography/truncation.hpp"

namespace suptomo {
namespace {

using std::numbers::pi;

/// Gives 1 on the detector, and falls smoothly to 0 at the end that is nearer the axis.
double detector_density(const ScanGeometry& geometry, double ray) {
  // The fall takes the whole overlap if that is narrow, and else so many rays.
  constexpr double longest_taper = 64;
  const double last = geometry.rays - 1;
  const bool near_first = 2 * geometry.axis() < last;
  const double overlap = 2 * (near_first ? geometry.axis() : last - geometry.axis()) + 1;
  const double inside =
      ((near_first ? ray : last - ray) + 0.5) / std::clamp(overlap, 1.0, longest_taper);
  return std::pow(std::sin(std::clamp(inside, 0.0, 1.0) * pi / 2), 2);
}

/// Weights the rays, so that each line counts once, however often it was measured.
Vector weigh(const ScanGeometry& geometry, const Vector& sinogram, bool half_acquisition) {
  const Coverage coverage(geometry.angles, geometry.fan || half_acquisition ? 360 : 180);
  Vector weighted(sinogram.size());
  parallel_for(sinogram.size(), [&](Index index) {
    const auto view = static_cast<int>(index / geometry.rays);
    const auto ray = static_cast<double>(index % geometry.rays);
    double weight = coverage.share(view);
    if (geometry.fan || half_acquisition) {
      const double position = (ray - geometry.axis()) * geometry.spacing;
      const Radians tilt{geometry.fan ? std::atan(position / geometry.fan->detector_distance) : 0};
      const double angle = geometry.angles[view].value;
      const double own =
          half_acquisition ? detector_density(geometry, ray) : coverage.density(angle);
      const double opposite = half_acquisition
                                  ? detector_density(geometry, 2 * geometry.axis() - ray)
                                  : coverage.density(angle + 180 - 2 * to_degrees(tilt).value);
      weight *= std::cos(tilt.value) * (own > 0 ? own / (own + opposite) : 0);
    }
    weighted[index] = static_cast<float>(weight * sinogram[index]);
  });
  return weighted;
}

/// Computes the filter's spectrum from the band-limited ramp's samples in space. Sampling the ramp
/// in frequency instead would shift the image's mean.
Eigen::ArrayXf frequency_response(int length, double spacing, Filter filter) {
  Vector kernel = Vector::Zero(length);
  kernel[0] = 0.25F;
  for (int lag = 1; lag <= length / 2; lag += 2) {
    kernel[lag] = kernel[length - lag] = static_cast<float>(-1 / (pi * pi * lag * lag));
  }
  ViewTransform transform(length);
  Eigen::ArrayXf response =
      transform.forward(kernel).reshaped(2, length / 2 + 1).row(0).transpose() /
      static_cast<float>(spacing);
  if (filter == Filter::hann) {
    response *=
        (1 + Eigen::ArrayXf::LinSpaced(response.size(), 0, static_cast<float>(pi)).cos()) / 2;
  }
  return response;
}

/// Back-projects with linear interpolation between rays. Line lengths would leave a pattern on fine
/// pixels.
Vector smear(const ScanGeometry& geometry, const Grid& grid, const Vector& filtered) {
  const double per_depth = geometry.fan ? 1 / geometry.fan->source_distance : 0;
  const double per_ray = 1 / geometry.spacing_at_axis();
  const double axis = geometry.axis();
  const int last = geometry.rays - 1;
  Vector image(grid.pixels());
  parallel_for(grid.size, [&](Index row) {
    const double y = grid.y(static_cast<double>(row));
    Eigen::VectorXd sums = Eigen::VectorXd::Zero(grid.size);
    for (int view = 0; view < geometry.views(); ++view) {
      const Eigen::Vector2d along = unit_vector(geometry.angles[view]);
      const float* values = &filtered[Index{view} * geometry.rays];
      for (int column = 0; column < grid.size; ++column) {
        const double x = grid.x(column);
        const double nearness = 1 / (1 + (along.x() * y - along.y() * x) * per_depth);
        const double ray = axis + (along.x() * x + along.y() * y) * per_ray * nearness;
        if (ray > -1 && ray < last + 1) {
          const int above = static_cast<int>(ray + 1);
          const double low = above > 0 ? values[above - 1] : 0;
          const double high = above <= last ? values[above] : 0;
          sums[column] += nearness * nearness * (high + (above - ray) * (low - high));
        }
      }
    }
    image.segment(row * grid.size, grid.size) = sums.cast<float>();
  });
  return image;
}

}  // namespace

Vector filtered_back_projection(const ScanGeometry& geometry, const Grid& grid,
                                const Vector& sinogram, Filter filter) {
  geometry.validate(grid);
  require_size("the sinogram", sinogram, geometry.shape().size());
  // A filtered view goes on past the detector, and the grid's corners need that part.
  ScanGeometry wider = geometry;
  // A grid that is wider than the detector, as that of a half acquisition, needs more of it.
  const bool half_acquisition = is_half_acquisition(geometry, sinogram);
  const bool is_lopsided = std::abs(geometry.axis() - geometry.rays / 2.0) > geometry.rays / 4.0;
  const int margin = std::min((half_acquisition || is_lopsided ? 3 : 1) * geometry.rays / 2,
                              (max_rays - geometry.rays) / 2);
  wider.rays += 2 * margin;
  wider.center = geometry.axis() + margin;
  Vector padded = Vector::Zero(wider.shape().size());
  padded.reshaped(wider.rays, wider.views()).middleRows(margin, geometry.rays) =
      weigh(geometry, sinogram, half_acquisition).reshaped(geometry.rays, geometry.views());

  const int length = fast_length(2 * (geometry.rays + margin));
  const Eigen::ArrayXf response = frequency_response(length, geometry.spacing_at_axis(), filter);
  for_views(wider.views(), length, [&](Index view, ViewTransform& transform) {
    auto rays = padded.segment(view * wider.rays, wider.rays);
    transform.forward(rays).reshaped(2, response.size()).array().rowwise() *= response.transpose();
    rays = transform.inverse().head(wider.rays);
  });
  return smear(wider, grid, padded);
}

}  // namespace suptomo
