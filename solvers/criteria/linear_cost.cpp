#include <suptomo/descent.hpp>

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "solvers/criteria/exact_prox.hpp"

namespace suptomo {

LinearCost::LinearCost(Vector cost) : cost_(std::move(cost)) {
  require(cost_.allFinite(), "the cost holds NaN or Inf: give finite values");
}

double LinearCost::value(const Vector& x) const {
  require_size("the cost", cost_, x.size());
  return dot(cost_, x);
}

void LinearCost::gradient(const Vector& x, Vector& result) const {
  require_size("the cost", cost_, x.size());
  result = cost_;
}

std::unique_ptr<ProximalMap> LinearCost::proximal_map() const {
  return exact_prox([cost = cost_](Vector& x, float weight) {
    require_size("the cost", cost, x.size());
    x -= weight * cost;
  });
}

}  // namespace suptomo
