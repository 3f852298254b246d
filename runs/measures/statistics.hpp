#pragma once

#include <Eigen/Core>
#include <vector>

namespace suptomo {

Eigen::ArrayXd without_nan(const Eigen::ArrayXd& values);

/// These two give the standard deviation of a sample, and of its mean. Both are NaN for one value.
double standard_deviation(const Eigen::ArrayXd& values);
double standard_error(const Eigen::ArrayXd& values);

/// Student's paired t-test. With a single difference, only the mean is a number.
struct PairedTest {
  explicit PairedTest(const Eigen::ArrayXd& differences);

  double mean;
  /// The 95% confidence interval of the mean is this wide on each side.
  double margin = NAN;
  /// The chance of a mean this far from 0, if there is no difference. It is NaN if all are 0.
  double two_sided_p = NAN;

  /// Gives the chance of a mean this large or larger.
  [[nodiscard]] double one_sided_p() const;
};

/// Adjusts P-values by Holm's method, so that the chance of any false finding among them is what a
/// single one says. A NaN stays, and does not count.
std::vector<double> holm_adjusted(const std::vector<double>& p_values);

}  // namespace suptomo
