#include "tomography/analytic/view_filter.hpp"

namespace suptomo {
namespace {

using std::numbers::pi;

Range farthest_rays(const ScanGeometry& geometry) {
  const Index margin = 3 * Index{geometry.rays} / 2 + 2;
  return {-margin, geometry.rays + margin};
}

int filter_length(int rays, Range seen) {
  return fast_length(static_cast<int>(2 * std::max(seen.end, rays - seen.begin) + 2));
}

/// Gives the factor by which a window multiplies the ramp, at a frequency from 0 to ½ cycle per
/// ray.
double filter_window(Filter filter, double frequency) {
  const double of_nyquist = 2 * frequency;
  switch (filter) {
    case Filter::hann:
      return 0.5 + 0.5 * std::cos(pi * of_nyquist);
    case Filter::shepp_logan:
      return frequency != 0 ? std::sin(pi * frequency) / (pi * frequency) : 1;
    case Filter::cosine:
      return std::cos(pi * frequency);
    case Filter::hamming:
      return 0.54 + 0.46 * std::cos(pi * of_nyquist);
    case Filter::parzen:
      return of_nyquist < 0.5 ? 1 - 6 * of_nyquist * of_nyquist * (1 - of_nyquist)
                              : 2 * std::pow(1 - of_nyquist, 3);
    case Filter::ramp:
      break;
  }
  return 1;
}

}  // namespace

Range rays_that_see(const ScanGeometry& geometry, double radius) {
  const double sine = geometry.fan ? std::min(radius / geometry.fan->source_distance, 0.9999) : 0;
  const double reach = radius / std::sqrt(1 - sine * sine) / geometry.spacing_at_axis() + 2;
  const Range widest = farthest_rays(geometry);
  const auto within = [&](double ray) {
    return std::lround(
        std::clamp(ray, static_cast<double>(widest.begin), static_cast<double>(widest.end)));
  };
  return {within(geometry.axis() - reach), within(geometry.axis() + reach + 1)};
}

ViewFilter::ViewFilter(const ScanGeometry& geometry, Filter filter, double radius, double pitch,
                       Radians bend)
    : seen_(rays_that_see(geometry, radius)),
      is_cut_off_(seen_.begin == farthest_rays(geometry).begin ||
                  seen_.end == farthest_rays(geometry).end),
      plan_(filter_length(geometry.rays, seen_)),
      response_(plan_.length()) {
  // The spectrum comes from the band-limited ramp's samples in space. Sampling the ramp in
  // frequency instead would shift the image's mean.
  const int length = plan_.length();
  SignalBatch kernel = SignalBatch::Zero(sample_floats, length);
  kernel(0, 0) = 0.25F;
  for (int lag = 1; lag <= length / 2; lag += 2) {
    // No two rays of an arc are as far apart as this limit, at which the chord would vanish.
    const double chord =
        bend.value > 0 ? std::sin(std::min(lag * bend.value, 3.0)) / bend.value : lag;
    kernel(0, lag) = kernel(0, length - lag) = static_cast<float>(-1 / (pi * pi * chord * chord));
  }
  plan_.forward(kernel);
  for (int frequency = -length / 2; frequency < length / 2; ++frequency) {
    const Index column = plan_.column_of(frequency);
    response_[column] = static_cast<float>(
        kernel(0, column) *
        filter_window(filter, std::min(std::abs(frequency) / (pitch * length), 0.5)) /
        (length * geometry.spacing_at_axis()));
  }
}

/// The spectrum is real and even, so a signal's real and imaginary parts can be two lines.
Eigen::Block<SignalBatch> ViewFilter::filter(const Eigen::Ref<const Eigen::ArrayXXf>& lines,
                                             SignalBatch& batch) const {
  const Index first_ray = std::min<Index>(seen_.begin, 0);
  batch.setZero(sample_floats, plan_.length());
  batch.block(0, -first_ray, lines.cols(), lines.rows()) = lines.transpose();
  plan_.forward(batch);
  for (Index column = 0; column < batch.cols(); ++column) {
    batch.col(column) *= response_[column];
  }
  plan_.inverse(batch);
  return batch.block(0, seen_.begin - first_ray, lines.cols(), seen_.size());
}

}  // namespace suptomo
