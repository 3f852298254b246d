#pragma once

#include "planning/goals.hpp"

namespace suptomo {

/// Gives the equivalent uniform dose, and replaces the doses by its derivatives.
double differentiate_eud(double exponent, Eigen::ArrayXd& doses);

/// Computes an objective's term, with its weight, from the doses of its voxels. It replaces each
/// dose by the term's derivative with respect to it. For a limit on an EUD, the term is its miss.
double differentiate_term(const PlacedGoal& goal, Eigen::ArrayXd& doses);

}  // namespace suptomo
