#include "tomography/analytic/view_filter.hpp"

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

/// A grid that is wider than the detector, as that of a half acquisition, needs more of the margin.
int filter_margin(const ScanGeometry& geometry, bool half_acquisition) {
  const bool is_lopsided = std::abs(geometry.axis() - geometry.rays / 2.0) > geometry.rays / 4.0;
  return std::min((half_acquisition || is_lopsided ? 3 : 1) * geometry.rays / 2,
                  (max_rays - geometry.rays) / 2);
}

}  // namespace

ViewFilter::ViewFilter(const ScanGeometry& geometry, bool half_acquisition, Filter filter)
    : geometry_(geometry),
      half_acquisition_(half_acquisition),
      coverage_(geometry.angles, geometry.fan || half_acquisition ? 360 : 180),
      wider_(geometry),
      margin_(filter_margin(geometry, half_acquisition)),
      length_(fast_length(2 * (geometry.rays + margin_))),
      response_(frequency_response(length_, geometry.spacing_at_axis(), filter)) {
  wider_.rays += 2 * margin_;
  wider_.center = geometry.axis() + margin_;
}

Eigen::VectorXd ViewFilter::weights(int view) const {
  Eigen::VectorXd weights = Eigen::VectorXd::Constant(geometry_.rays, coverage_.share(view));
  const double angle = geometry_.angles[view].value;
  for (int ray = 0; (geometry_.fan || half_acquisition_) && ray < geometry_.rays; ++ray) {
    const double position = (ray - geometry_.axis()) * geometry_.spacing;
    const Radians slant{geometry_.fan ? std::atan(position / geometry_.fan->detector_distance) : 0};
    const double own =
        half_acquisition_ ? detector_density(geometry_, ray) : coverage_.density(angle);
    const double opposite = half_acquisition_
                                ? detector_density(geometry_, 2 * geometry_.axis() - ray)
                                : coverage_.density(angle + 180 - 2 * to_degrees(slant).value);
    weights[ray] *= std::cos(slant.value) * (own > 0 ? own / (own + opposite) : 0);
  }
  return weights;
}

Vector ViewFilter::filtered(const Vector& weighted, ViewTransform& transform) const {
  Vector padded = Vector::Zero(wider_.rays);
  padded.segment(margin_, geometry_.rays) = weighted;
  transform.forward(padded).reshaped(2, response_.size()).array().rowwise() *=
      response_.transpose();
  return transform.inverse().head(wider_.rays);
}

}  // namespace suptomo
