#include "tomography/emission/counting_noise.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

namespace suptomo {
namespace {

/// Single precision tells a whole multiple from any other value up to about this many counts.
constexpr double most_scaled_counts = 1e5;
/// Above this, every value of single precision is a whole number.
constexpr double most_whole_counts = 1 << 24;
/// A scaled value may miss its multiple by this fraction of a count.
constexpr double rounding_allowance = 0.05;
/// The variance of counts is their mean. The measured ratio of the two must lie in this range. It
/// is wide at the top, because many counts on a coarse detector show the object more than the
/// noise.
constexpr double least_dispersion = 0.4;
constexpr double most_dispersion = 30;

}  // namespace

std::optional<double> value_of_one_count(const Vector& data) {
  if (data.minCoeff() < 0 || data.maxCoeff() == 0) {
    return std::nullopt;
  }
  std::vector<float> levels(data.begin(), data.end());
  levels.push_back(0);
  std::ranges::sort(levels);
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  if ((data.array() == data.array().round()).all() && levels.back() < most_whole_counts) {
    return static_cast<double>(std::accumulate(
        levels.begin(), levels.end(), 0,
        [](int divisor, float level) { return std::gcd(divisor, static_cast<int>(level)); }));
  }
  // Many measurements are sure to hold two that differ by one count. That gap is known only
  // roughly, so it is refined over the gaps in the order of their widths.
  std::vector<double> gaps(levels.size());
  std::adjacent_difference(levels.begin(), levels.end(), gaps.begin());
  std::ranges::sort(gaps);
  double span = gaps[1];
  double counts = 1;
  for (const double gap : std::span(gaps).subspan(2)) {
    counts += std::round(gap * counts / span);
    span += gap;
  }
  const double count = span / counts;
  const Eigen::ArrayXd multiples =
      Vector::Map(levels.data(), std::ssize(levels)).cast<double>() / count;
  const bool are_whole = counts <= most_scaled_counts &&
                         (multiples - multiples.round()).abs().maxCoeff() < rounding_allowance;
  return are_whole ? std::optional(count) : std::nullopt;
}

bool has_counting_noise(Shape lines, const Vector& data, double one_count) {
  // Each of these has a mean of 1 in Poisson counts whose own mean changes smoothly.
  std::vector<double> ratios;
  for (Index line = 0; line < lines.rows; ++line) {
    for (Index ray = 1; ray + 1 < lines.columns; ++ray) {
      const Eigen::Vector3d three = data.segment<3>(line * lines.columns + ray - 1).cast<double>();
      if (three.sum() > 0) {
        ratios.push_back(std::pow(three[0] - 2 * three[1] + three[2], 2) /
                         (2 * one_count * three.sum()));
      }
    }
  }
  if (ratios.empty()) {
    return false;
  }
  // The object's edges raise the largest ratios, so the lower half is judged. For a normal
  // variable, the mean of the lower half of its squares is this.
  constexpr double lower_half_mean = 0.143;
  const auto middle = ratios.begin() + (std::ssize(ratios) + 1) / 2;
  std::nth_element(ratios.begin(), middle - 1, ratios.end());
  const double dispersion = std::reduce(ratios.begin(), middle) /
                            static_cast<double>(middle - ratios.begin()) / lower_half_mean;
  return dispersion > least_dispersion && dispersion < most_dispersion;
}

}  // namespace suptomo
