#include "runs/measures/statistics.hpp"

#include <algorithm>
#include <unsupported/Eigen/SpecialFunctions>

namespace suptomo {
namespace {

/// Gives the chance that Student's t is further from 0 than this.
double two_sided_tail(double t, double freedom) {
  return Eigen::numext::betainc(freedom / 2, 0.5, freedom / (freedom + t * t));
}

/// Finds the t with that tail, by bisection.
double critical_t(double tail, double freedom) {
  double low = 0;
  double high = 1 / tail;  // The widest distribution, with one degree of freedom, stays below this.
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (two_sided_tail(middle, freedom) > tail ? low : high) = middle;
  }
  return high;
}

}  // namespace

Eigen::ArrayXd without_nan(const Eigen::ArrayXd& values) {
  std::vector<double> known;
  std::ranges::copy_if(values, std::back_inserter(known),
                       [](double value) { return !std::isnan(value); });
  return Eigen::ArrayXd::Map(known.data(), std::ssize(known));
}

double standard_deviation(const Eigen::ArrayXd& values) {
  return standard_error(values) * std::sqrt(static_cast<double>(values.size()));
}

double standard_error(const Eigen::ArrayXd& values) {
  const auto count = static_cast<double>(values.size());
  return count > 1 ? std::sqrt((values - values.mean()).square().sum() / (count * (count - 1)))
                   : NAN;
}

PairedTest::PairedTest(const Eigen::ArrayXd& differences) : mean(differences.mean()) {
  if (const auto freedom = static_cast<double>(differences.size() - 1); freedom > 0) {
    const double error = standard_error(differences);
    margin = critical_t(0.05, freedom) * error;
    two_sided_p = error > 0 ? two_sided_tail(mean / error, freedom) : mean != 0 ? 0 : NAN;
  }
}

double PairedTest::one_sided_p() const {
  return std::isnan(two_sided_p) ? 1 : mean > 0 ? two_sided_p / 2 : 1 - two_sided_p / 2;
}

std::vector<double> holm_adjusted(const std::vector<double>& p_values) {
  std::vector<std::size_t> order;
  for (std::size_t index = 0; index < p_values.size(); ++index) {
    if (!std::isnan(p_values[index])) {
      order.push_back(index);
    }
  }
  std::ranges::sort(order, {}, [&](std::size_t index) { return p_values[index]; });
  std::vector<double> adjusted = p_values;
  double highest = 0;
  for (auto left = static_cast<double>(order.size()); const std::size_t index : order) {
    highest = adjusted[index] = std::clamp(left-- * p_values[index], highest, 1.0);
  }
  return adjusted;
}

}  // namespace suptomo
