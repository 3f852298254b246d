#include "runs/input/simulated_geometry.hpp"

namespace suptomo {
namespace {

/// The rays and rows of a stack, unless its phantom is a volume's file.
constexpr int usual_stack_size = 128;
constexpr FanBeam usual_cone{60, 90};

/// Gives the width on the detector of the shadow of a disc with this diameter, or of one of its
/// parts.
double shadow_width(const GeometrySettings& settings, double diameter, int parts = 1) {
  const double source = settings.source_distance.value_or(INFINITY);
  const double magnification =
      settings.source_distance ? settings.detector_distance.value_or(source) / source : 1;
  return magnification * diameter / parts /
         std::sqrt(std::max(1 - std::pow(diameter / 2 / source, 2), 0.1));
}

/// The head and the chest have the paper's detector. Any other gets one that sees its whole grid,
/// with a ray for each pixel.
void complete_slice(GeometrySettings& settings, const PhantomSource& source, double width) {
  const int size = settings.size.emplace(settings.size.value_or(source.size()));
  if (source.has_paper_scan()) {
    settings.rays = settings.rays.value_or(sparse_geometry().rays);
    settings.spacing = settings.spacing.value_or(sparse_geometry().spacing);
    settings.pixel =
        settings.pixel.value_or(head_grid.pixel * (static_cast<double>(head_grid.size) / size));
    return;
  }
  const double pixel = settings.pixel.emplace(settings.pixel.value_or(width / size));
  const double least_spacing =
      settings.rays ? shadow_width(settings, size * pixel, *settings.rays) : 0;
  const double spacing = settings.spacing.emplace(
      settings.spacing.value_or(std::max(shadow_width(settings, pixel), least_spacing)));
  const double rays =
      std::ceil(shadow_width(settings, std::numbers::sqrt2 * size * pixel) / spacing);
  settings.rays = settings.rays.value_or(
      static_cast<int>(std::clamp<double>(rays > 0 ? rays : 1, 1, max_rays)));
}

/// By default the detector and the grid just hold the phantom.
void complete_stack(GeometrySettings& settings, const PhantomSource& source, double width) {
  if (settings.crosses_slices()) {
    settings.angles = settings.angles.value_or(AngleRange{0, 360});
    if (settings.cone.value_or(false) && !settings.source_distance && !settings.detector_distance) {
      // A smaller or larger phantom is seen under the same angle as the head.
      const double scale = width / (head_grid.size * head_grid.pixel);
      settings.source_distance = scale * usual_cone.source_distance;
      settings.detector_distance = scale * usual_cone.detector_distance;
    }
  }
  const int usual_size = source.is_image() ? source.size() : usual_stack_size;
  const int rays =
      settings.rays.emplace(settings.rays.value_or(settings.size.value_or(usual_size)));
  const int size =
      settings.size.emplace(settings.size.value_or(source.is_image() ? usual_size : rays));
  const auto height_in = [&](int across) {
    return std::max(static_cast<int>(std::lround(across * source.relative_height())), 1);
  };
  settings.rows = settings.rows.value_or(height_in(rays));
  // An image may reach into the corners of its grid.
  const double diameter = source.is_image() ? std::numbers::sqrt2 * width : width;
  settings.spacing = settings.spacing.value_or(shadow_width(settings, diameter, rays));
  settings.pixel = settings.pixel.value_or(width / size);
  if (source.is_image() && settings.crosses_slices()) {
    settings.slices = settings.slices.value_or(height_in(size));
  } else if (source.is_image()) {
    settings.row_spacing =
        settings.row_spacing.value_or(source.relative_height() * width / settings.rows.value_or(1));
  }
}

/// An image keeps its values. Where no length says otherwise, its size is made to suit them.
double default_width(const GeometrySettings& settings, const PhantomSource& source, bool emission) {
  if (settings.pixel && settings.size && !source.has_paper_scan()) {
    return *settings.pixel * *settings.size;
  }
  if (source.is_image() && (settings.pixel || (settings.spacing && !settings.source_distance))) {
    const double magnification = settings.cone.value_or(false)
                                     ? usual_cone.detector_distance / usual_cone.source_distance
                                     : 1;
    return settings.pixel.value_or(settings.spacing.value_or(0) / magnification) *
           settings.size.value_or(source.size());
  }
  return emission || settings.source_distance ? source.width() : source.width_for_contrast();
}

}  // namespace

void complete_geometry(GeometrySettings& settings, const PhantomSource& source, bool as_stack,
                       bool emission) {
  (as_stack ? complete_stack : complete_slice)(settings, source,
                                               default_width(settings, source, emission));
}

}  // namespace suptomo
