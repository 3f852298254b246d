#pragma once

#include <suptomo/inequalities.hpp>

namespace suptomo {

/// Gives a violation that no x in the box can go below, or 0 if the multipliers prove nothing.
/// There is one multiplier for each row: positive for its lower bound, and negative for its upper
/// one. `reached` is the largest violation of some point in the box.
double proven_violation(const Inequalities& inequalities, const AlgorithmOptions& box,
                        const Eigen::VectorXd& multipliers, double reached);

}  // namespace suptomo
