// The objectives of a prescription. GoalKind gives their formulas. The equivalent uniform dose is
// that of A. Niemierko, Medical Physics 26 (1999), and the squared terms with a volume are those of
// Q. Wu and R. Mohan, Medical Physics 27 (2000).

#include "planning/terms.hpp"

#include <numeric>

namespace suptomo {
namespace {

/// Sets the `count` greatest of these values to 0.
void forgive_greatest(Eigen::ArrayXd& excesses, Index count) {
  if (count > 0) {
    std::vector<double*> ranked(excesses.size());
    std::iota(ranked.begin(), ranked.end(), excesses.data());
    std::ranges::nth_element(ranked, ranked.begin() + count - 1, std::greater{},
                             [](const double* value) { return *value; });
    std::for_each_n(ranked.begin(), count, [](double* value) { *value = 0; });
  }
}

double differentiate_unweighted(const PlacedGoal& goal, Eigen::ArrayXd& doses) {
  const auto count = static_cast<double>(doses.size());
  const double wanted = goal.dose.value_or(0);
  if (goal.kind == GoalKind::mean) {
    const double excess = doses.mean() - wanted;
    const double sign = excess < 0 && wanted > 0 ? -1 : 1;
    doses = sign / count;
    return sign * excess;
  }
  if (goal.limits_an_eud()) {
    const double side = goal.is_lower_limit() ? -1 : 1;
    const double excess = differentiate_eud(*goal.exponent, doses) - wanted;
    doses *= side;
    return side * excess;
  }
  if (goal.kind == GoalKind::eud) {
    const double excess = differentiate_eud(*goal.exponent, doses) - wanted;
    doses *= goal.dose ? 2 * excess : 1;
    return goal.dose ? excess * excess : excess;
  }
  const double sign = goal.kind == GoalKind::squared_underdose ? -1 : 1;
  doses = sign * (doses - wanted);
  if (goal.kind != GoalKind::squared_deviation) {
    doses = doses.max(0);
    forgive_greatest(doses, goal.exempt_voxels());
  }
  const double value = doses.square().mean();
  doses *= 2 * sign / count;
  return value;
}

}  // namespace

double differentiate_eud(double exponent, Eigen::ArrayXd& doses) {
  doses = doses.max(1e-12 * std::max(doses.maxCoeff(), 1e-100));
  // With the dominant dose as the unit, no power overflows.
  const double unit = exponent > 0 ? doses.maxCoeff() : doses.minCoeff();
  const double eud = unit * std::pow((doses / unit).pow(exponent).mean(), 1 / exponent);
  doses = (doses / eud).pow(exponent - 1) / static_cast<double>(doses.size());
  return eud;
}

double differentiate_term(const PlacedGoal& goal, Eigen::ArrayXd& doses) {
  const double value = differentiate_unweighted(goal, doses);
  doses *= goal.weight.value_or(1);
  return goal.weight.value_or(1) * value;
}

}  // namespace suptomo
