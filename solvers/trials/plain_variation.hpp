#pragma once

#include <suptomo/types.hpp>
#include <vector>

namespace suptomo {

struct PlainVariation {
  Vector gradient;
  double value;
};

/// The definition, term by term, in double precision.
inline PlainVariation plain_variation(const Vector& x, Shape shape, bool subgradient) {
  Eigen::VectorXd gradient = Eigen::VectorXd::Zero(x.size());
  std::vector<Index> at_kink;
  double value = 0;
  for (Index at = 0; at + shape.columns < x.size(); ++at) {
    if (at % shape.columns == shape.columns - 1) {
      continue;
    }
    const double across = static_cast<double>(x[at]) - x[at + 1];
    const double down = static_cast<double>(x[at]) - x[at + shape.columns];
    const double root = std::hypot(across, down);
    value += root;
    if (root >= 1e-20) {
      gradient[at] += (across + down) / root;
      gradient[at + 1] -= across / root;
      gradient[at + shape.columns] -= down / root;
    } else if (!subgradient) {
      at_kink.insert(at_kink.end(), {at, at + 1, at + shape.columns});
    }
  }
  gradient(at_kink).setZero();
  return {gradient.cast<float>(), value};
}

}  // namespace suptomo
