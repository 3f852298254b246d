#include "tomography/sinogram/statistics.hpp"

#include <cmath>
#include <tuple>
#include <vector>

namespace suptomo {
namespace {

/// Gives the step between views that leaves enough samples of the noise.
Index sampling_step(const Vector& sinogram) {
  constexpr Index enough_samples = 50'000;
  return 1 + sinogram.size() / enough_samples;
}

/// Calls use(index, size) with the sizes of some third differences. These remove a smooth signal,
/// and leave noise √20 times as large. They are taken between every second ray, because neighboring
/// detectors often share their noise.
template <class Use>
void sample_noise(const Vector& sinogram, Index rays, const Use& use) {
  constexpr Index step = 2;
  for (Index view = 0; view < sinogram.size() / rays; view += sampling_step(sinogram)) {
    for (Index at = view * rays; at + 3 * step < (view + 1) * rays; ++at) {
      use(at + step, std::abs(sinogram[at] - 3 * sinogram[at + step] + 3 * sinogram[at + 2 * step] -
                              sinogram[at + 3 * step]));
    }
  }
}

/// Single precision and square pixels are a noise of their own, even in perfect data.
double least_noise(const Vector& sinogram) { return 1e-4 * sinogram.cwiseAbs().mean() + 1e-15; }

/// Gives the values of a mean view that are air. Rings scatter those, so all that lies within that
/// scatter of the lower end counts.
Vector air_in(const Vector& profile) {
  const Index rays = profile.size();
  const float edge =
      std::min(edge_levels(profile, rays, false)[0], edge_levels(profile, rays, true)[0]);
  const float scatter = median((profile.head(rays - 1) - profile.tail(rays - 1)).cwiseAbs());
  std::vector<float> air;
  std::ranges::copy_if(profile, std::back_inserter(air),
                       [&](float value) { return std::abs(value - edge) <= 3 * scatter; });
  return Vector::Map(air.data(), std::ssize(air));
}

}  // namespace

float quantile(Vector values, double fraction) {
  if (values.size() == 0) {
    return 0;
  }
  const auto rank = static_cast<Index>(fraction * static_cast<double>(values.size()));
  const auto chosen = values.begin() + std::min(rank, values.size() - 1);
  std::nth_element(values.begin(), chosen, values.end());
  return *chosen;
}

double positive_quantile(const Vector& values, double fraction) {
  const double others = (values.array() <= 0).cast<double>().mean();
  return others < 1 ? quantile(values, others + (1 - others) * fraction) : 1;
}

Vector without_spikes(const Vector& sinogram, Index rays) {
  Vector result = sinogram;
  for (Index first = 0; rays >= 3 && first < sinogram.size(); first += rays) {
    for (Index ray = 0; ray < rays; ++ray) {
      const Index middle = first + std::clamp<Index>(ray, 1, rays - 2);
      result[first + ray] =
          median_of_three(sinogram[middle - 1], sinogram[middle], sinogram[middle + 1]);
    }
  }
  return result;
}

Vector mean_view(const Vector& sinogram, Index rays) {
  const Vector smooth = without_spikes(sinogram, rays);
  return by_view(smooth, rays).rowwise().mean();
}

Vector roughly_cleaned(const Vector& sinogram, Index rays) {
  Vector cleaned = sinogram;
  const Vector profile = by_view(sinogram, rays).rowwise().mean();
  for (Index ray = 2; ray + 2 < rays; ++ray) {
    const float* five = &profile[ray - 2];
    by_view(cleaned, rays).row(ray) -=
        five[2] - median_of_five(five[0], five[1], five[2], five[3], five[4]);
  }
  // A median of three lets two zingers side by side pass. No pore is deeper than the whole signal.
  const auto deepest_pore = static_cast<float>(signal_size(sinogram, rays));
  for (Index at = 0; at < cleaned.size(); ++at) {
    if (at % rays >= 2 && at % rays + 2 < rays) {
      const float beside = std::min(cleaned[at - 2], cleaned[at + 2]);
      cleaned[at] = beside - cleaned[at] > deepest_pore ? beside : cleaned[at];
    }
  }
  Vector smooth = without_spikes(cleaned, rays);
  // That flattens a slope at the ends. Tukey's rule keeps an end that the slope leads to.
  for (Index first = 0; rays >= 3 && first < smooth.size(); first += rays) {
    for (const auto& [end, inward] : {std::pair(first, 1), std::pair(first + rays - 1, -1)}) {
      const float next = smooth[end + inward];
      smooth[end] =
          median_of_three(cleaned[end], next, 3 * next - 2 * smooth[end + inward + inward]);
    }
  }
  return smooth;
}

Vector blurred(const Vector& view, double width) {
  const Index rays = view.size();
  const Index reach = std::min(static_cast<Index>(std::ceil(3 * width)), rays - 1);
  // The view is continued past each end by turning it about that end's point.
  Vector longer(rays + 2 * reach);
  longer << 2 * view[0] - view.segment(1, reach).reverse().array(), view,
      2 * view[rays - 1] - view.segment(rays - 1 - reach, reach).reverse().array();
  Vector sum = Vector::Zero(rays);
  float total = 0;
  for (Index shift = -reach; shift <= reach; ++shift) {
    const auto bell =
        static_cast<float>(std::exp(-0.5 * std::pow(static_cast<double>(shift) / width, 2)));
    sum += bell * longer.segment(reach + shift, rays);
    total += bell;
  }
  return sum / total;
}

Vector edge_levels(const Vector& sinogram, Index rays, bool last) {
  const Index width = std::clamp<Index>(rays / 8, 1, 5);
  return Vector::NullaryExpr(sinogram.size() / rays, [&](Index view) {
    return median(sinogram.segment(view * rays + (last ? rays - width : 0), width));
  });
}

float air_level(const Vector& profile) {
  // An object that nearly fills the detector leaves only the outermost rays to the air.
  const float level = median(air_in(profile));
  return std::max(profile[0], profile[profile.size() - 1]) < 0.6F * level && level > 0 ? 0 : level;
}

float sure_air_level(const Vector& profile) {
  const Vector air = air_in(profile);
  const float level = air_level(profile);
  const double deviation = median((air.array() - median(air)).abs()) / median_of_unit_noise;
  return std::abs(level) * std::sqrt(air.size()) > 3 * deviation ? level : 0;
}

double signal_size(const Vector& sinogram, Index rays) {
  const auto views = by_view(sinogram, rays);
  return std::sqrt((views.rowwise() - views.colwise().mean()).cast<double>().square().mean());
}

double noise_deviation(const Vector& sinogram, const Vector& weights, Index rays) {
  std::vector<float> sizes;
  sample_noise(sinogram, rays, [&](Index at, float size) {
    if (weights[at] > 0) {
      sizes.push_back(size * std::sqrt(weights[at]));
    }
  });
  const double noise = median(Vector::Map(sizes.data(), std::ssize(sizes))) /
                       (median_of_unit_noise * std::sqrt(20.0));
  return std::max(noise, least_noise(sinogram));
}

double pure_noise_deviation(const Vector& sinogram, const Vector& weights, Index rays) {
  // Second differences from view to view remove the rings, and most of the object. Fourth ones
  // between neighboring rays remove the rest, but also the noise that those rays share. How much
  // that is shows in the air, by third differences between every second ray.
  constexpr Index reach = 3;
  const auto views = by_view(sinogram, rays);
  struct Sample {
    float level, narrow, wide;
  };
  std::vector<Sample> samples;
  for (Index view = 1; view + 1 < views.cols(); view += sampling_step(sinogram)) {
    const Eigen::ArrayXf bend = views.col(view - 1) - 2 * views.col(view) + views.col(view + 1);
    for (Index ray = reach; ray + reach < rays; ++ray) {
      const float* at = &bend[ray];
      const Index first = std::max<Index>(ray - 2 * reach, 0);
      if (const float root = std::sqrt(weights[view * rays + ray] / 6); root > 0) {
        samples.push_back(
            {views.block(first, view - 1, std::min(ray + 2 * reach + 1, rays) - first, 3).mean(),
             root * std::abs(at[-2] - 4 * at[-1] + 6 * at[0] - 4 * at[1] + at[2]) /
                 std::sqrt(70.0F),
             root * std::abs(at[-3] - 3 * at[-1] + 3 * at[1] - at[3]) / std::sqrt(20.0F)});
      }
    }
  }
  const double with_object = noise_deviation(sinogram, weights, rays);
  const Index thinnest = std::ssize(samples) / 16;
  if (thinnest == 0) {
    return with_object;
  }
  std::ranges::nth_element(samples, samples.begin() + thinnest, {}, [](const Sample& each) {
    return std::tuple(each.level, each.narrow, each.wide);
  });
  const auto median_of_first = [&](Index count, float Sample::*size) {
    return median(Vector::NullaryExpr(count, [&](Index at) { return samples[at].*size; }));
  };
  const double ratio = median_of_first(thinnest, &Sample::wide) /
                       std::max(median_of_first(thinnest, &Sample::narrow), 1e-30F);
  const double shared = std::max(ratio * (1 - 2 / std::sqrt(thinnest)), 1.0);
  const double noise =
      shared * median_of_first(std::ssize(samples), &Sample::narrow) / median_of_unit_noise;
  return std::min(std::max(noise, least_noise(sinogram)), with_object);
}

NoiseGrowth::NoiseGrowth(const Vector& sinogram, Index rays) {
  std::vector<std::pair<float, float>> samples;
  sample_noise(sinogram, rays, [&](Index at, float size) {
    samples.emplace_back(median_of_three(sinogram[at - 1], sinogram[at + 1], sinogram[at + 3]),
                         size);
  });
  // Compare the fifth of the rays that meets least of the object with the fifth that meets most.
  constexpr Index fewest_samples = 50;
  const Index fifth = std::ssize(samples) / 5;
  std::ranges::sort(samples);
  const auto level_and_noise = [&](Index first) {
    const Vector sizes =
        Vector::NullaryExpr(fifth, [&](Index at) { return samples[first + at].second; });
    return std::pair(samples[first + fifth / 2].first, median(sizes));
  };
  if (fifth < fewest_samples) {
    return;
  }
  const auto [least, thin_noise] = level_and_noise(0);
  const auto [thick, thick_noise] = level_and_noise(std::ssize(samples) - fifth);
  // Beyond a hundredfold it is the object's own roughness that grows, beside air without noise.
  if (thick <= least || thick_noise < 1.2 * thin_noise || thick_noise >= 100 * thin_noise) {
    return;
  }
  rate = std::min(2 * std::log(thick_noise / thin_noise) / (thick - least), 1.0F);
  thin = least;
}

Vector NoiseGrowth::counts(const Eigen::Ref<const Vector>& values) const {
  if (rate == 0) {
    return Vector::Ones(values.size());
  }
  return (-rate * (values.array() - thin)).max(-15.0F).min(2.0F).exp();
}

}  // namespace suptomo
