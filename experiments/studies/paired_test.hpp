#pragma once

#include <Eigen/Core>
#include <unsupported/Eigen/SpecialFunctions>

namespace suptomo {

inline double standard_error(const Eigen::ArrayXd& values) {
  const auto count = static_cast<double>(values.size());
  return std::sqrt((values - values.mean()).square().sum() / (count * (count - 1)));
}

/// Student's paired test: the chance of a mean difference this large or larger, if there is none.
inline double one_sided_p_value(const Eigen::ArrayXd& differences) {
  const double error = standard_error(differences);
  if (error == 0) {
    return differences.mean() > 0 ? 0 : 1;
  }
  const double t = differences.mean() / error;
  const auto freedom = static_cast<double>(differences.size() - 1);
  const double tail = Eigen::numext::betainc(freedom / 2, 0.5, freedom / (freedom + t * t)) / 2;
  return t > 0 ? tail : 1 - tail;
}

}  // namespace suptomo
