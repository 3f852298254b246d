// The ray at the angle γ within the view β is the line with the direction θ = β − γ, at the
// distance t = R sin γ from the axis. Each view is resampled at evenly spaced t, and each t is then
// moved to its θ, among parallel views that lie closer together than the detector can resolve.
//
// Interpolating between the fan's views would blur the image along circles. So that is done only
// for the views' smooth part. Their detail is *spread* over the four nearest parallel views
// instead. Spreading all would leave gaps between the views, which the ramp filter turns into a
// moiré.

#include "tomography/analytic/rebinning.hpp"

#include "projector/patch.hpp"

namespace suptomo {
namespace {

/// At the edge of the field of view, there are at least so many parallel views for each ray's
/// width.
constexpr double views_per_ray = 1.5;

/// Gives the values of all views at a place between two rays, by Lanczos's interpolation. It keeps
/// more of the finest detail than a cubic one does.
Eigen::ArrayXf values_at(const Eigen::ArrayXXf& by_ray, double ray) {
  constexpr int reach = 4;
  const auto sinc = [](double x) {
    return x != 0 ? std::sin(std::numbers::pi * x) / (std::numbers::pi * x) : 1;
  };
  Eigen::ArrayXf sums = Eigen::ArrayXf::Zero(by_ray.rows());
  double total = 0;
  const auto before = static_cast<Index>(std::floor(ray));
  for (Index tap = before - reach + 1; tap <= before + reach; ++tap) {
    const double distance = static_cast<double>(tap) - ray;
    const double weight = sinc(distance) * sinc(distance / reach);
    total += weight;
    if (tap >= 0 && tap < by_ray.cols()) {
      sums += static_cast<float>(weight) * by_ray.col(tap);
    }
  }
  return sums / static_cast<float>(total);
}

/// Blurs a table with a column for each ray, by a Gaussian of this many rays.
Eigen::ArrayXXf smooth_part(const Eigen::ArrayXXf& by_ray, double width) {
  const auto reach = static_cast<Index>(3 * width);
  Eigen::ArrayXf bell = (-0.5F * Eigen::ArrayXf::LinSpaced(2 * reach + 1, -3, 3).square()).exp();
  bell /= bell.sum();
  Eigen::ArrayXXf smooth(by_ray.rows(), by_ray.cols());
  parallel_for(by_ray.cols(), [&](Index ray) {
    const Range near = Range{ray, ray + 1}.widened(reach, {0, by_ray.cols()});
    smooth.col(ray) = by_ray.middleCols(near.begin, near.size()).matrix() *
                      bell.segment(near.begin - ray + reach, near.size()).matrix();
  });
  return smooth;
}

double mean_step(const ScanGeometry& geometry) {
  return (geometry.angles.back().value - geometry.angles.front().value) / (geometry.views() - 1);
}

/// Moves the values of all views at one t to the parallel views of a full turn.
class AngleSorter {
 public:
  /// `count` parallel views span half a turn.
  AngleSorter(const ScanGeometry& fan, int count)
      : turn_(Index{2} * count),
        first_(fan.angles.front().value / 180 * count),
        step_(mean_step(fan) / 180 * count),
        places_(Eigen::ArrayXd::NullaryExpr(
            fan.views(), [&](Index view) { return fan.angles[view].value / 180 * count; })) {}

  [[nodiscard]] Eigen::ArrayXf sort(const Eigen::ArrayXf& smooth, const Eigen::ArrayXf& detail,
                                    Radians slant) const {
    const double shift = slant.value / (2 * std::numbers::pi) * static_cast<double>(turn_);
    const Index views = smooth.size();
    // The parallel views are first laid out along the whole scan, however many turns that takes.
    const double margin = 2 * std::abs(step_) + 3;
    const double start = std::floor(places_.minCoeff() - shift - margin);
    Eigen::ArrayXf along =
        Eigen::ArrayXf::Zero(std::lround(places_.maxCoeff() - shift + margin - start));
    const auto weights_at = [](double place) {
      return cubic_weights(
          static_cast<float>(place - static_cast<double>(static_cast<Index>(place))));
    };

    constexpr Index padding = 4;
    Eigen::ArrayXf padded = Eigen::ArrayXf::Zero(views + 2 * padding);
    padded.segment(padding, views) = smooth / static_cast<float>(std::abs(step_));
    const double per_step = 1 / step_;
    for (Index at = 0; at < along.size(); ++at) {
      const double place = (start + static_cast<double>(at) + shift - first_) * per_step + padding;
      if (place >= 1 && place < static_cast<double>(padded.size() - 2)) {
        along[at] = (padded.segment<4>(static_cast<Index>(place) - 1) * weights_at(place)).sum();
      }
    }
    for (Index view = 0; view < views; ++view) {
      const double place = places_[view] - shift - start;
      along.segment<4>(static_cast<Index>(place) - 1) += detail[view] * weights_at(place);
    }

    Eigen::ArrayXf sorted = Eigen::ArrayXf::Zero(turn_);
    for (Index done = 0, next = (std::lround(start) % turn_ + turn_) % turn_; done < along.size();
         next = 0) {
      const Index count = std::min(turn_ - next, along.size() - done);
      sorted.segment(next, count) += along.segment(done, count);
      done += count;
    }
    return sorted;
  }

 private:
  /// All of these count parallel views.
  Index turn_;
  double first_;
  double step_;
  Eigen::ArrayXd places_;
};

}  // namespace

bool rebinning_pays(const ScanGeometry& geometry) {
  constexpr int fewest_views = 1200;
  if (!geometry.fan || geometry.views() < fewest_views) {
    return false;
  }
  const double step = mean_step(geometry);
  const auto is_uneven = [&](Degrees one, Degrees next) {
    return std::abs(next.value - one.value - step) > 0.05 * std::abs(step);
  };
  return std::abs(step) * geometry.views() >= 180 &&
         std::ranges::adjacent_find(geometry.angles, is_uneven) == geometry.angles.end();
}

ParallelViews rebin_to_parallel(const ScanGeometry& fan, const Eigen::ArrayXXf& views) {
  const FanBeam beam = fan.fan.value_or(FanBeam{});
  const double pitch = rebinned_pitch * fan.spacing_at_axis();
  const double radius =
      std::max(std::abs(fan.line(0, -1).offset), std::abs(fan.line(0, fan.rays).offset));
  const auto half_rays = static_cast<int>(radius / pitch);
  // A step of the fan is a whole number of parallel steps, or the two would beat.
  const double steps = 180 / std::abs(mean_step(fan));
  const double needed = views_per_ray * std::numbers::pi * radius / fan.spacing_at_axis() + 4;
  const auto count = static_cast<int>(std::lround(steps * std::ceil(needed / steps)));
  ParallelViews parallel{{even_angles(count), 2 * half_rays + 1, pitch}, {}};

  // From one view to the next, the edge of the field moves by so many rays.
  const double movement =
      to_radians({std::abs(mean_step(fan))}).value * radius / fan.spacing_at_axis();
  Eigen::ArrayXXf detail = views.transpose();
  const Eigen::ArrayXXf smooth = smooth_part(detail, 1 + movement);
  detail -= smooth;
  const AngleSorter sorter(fan, count);
  const auto over_a_turn = [&](double offset) -> Eigen::ArrayXf {
    const Radians slant{std::asin(offset * pitch / beam.source_distance)};
    const double ray = fan.axis() + beam.detector_distance * std::tan(slant.value) / fan.spacing;
    // A fan's weights hold cos γ, which the even steps in t now stand for.
    return sorter.sort(values_at(smooth, ray), values_at(detail, ray), slant) /
           static_cast<float>(std::cos(slant.value));
  };
  // The line (θ + 180°, t) is the line (θ, −t).
  Eigen::ArrayXXf sorted(count, parallel.geometry.rays);
  parallel_for(half_rays + 1, [&](Index offset) {
    const Eigen::ArrayXf right = over_a_turn(static_cast<double>(offset));
    const Eigen::ArrayXf left = over_a_turn(-static_cast<double>(offset));
    sorted.col(half_rays + offset) = right.head(count) + left.tail(count);
    sorted.col(half_rays - offset) = left.head(count) + right.tail(count);
  });
  parallel.views = sorted.transpose();
  return parallel;
}

}  // namespace suptomo
