#include "solvers/programs/quasi_newton.hpp"

#include <vector>

namespace suptomo {
namespace {

/// A pair whose cosine is below this shows no curvature that can be trusted.
constexpr float least_cosine = 1e-5F;

}  // namespace

void InverseHessian::learn(Vector step, Vector change) {
  constexpr Index most_values = 4'000'000;
  if (!(step.dot(change) > least_cosine * step.norm() * change.norm())) {
    // The objective is linear here, so longer steps are wanted.
    scale_ = std::min(4 * scale_, 1e12F);
    return;
  }
  scale_ = step.dot(change) / change.squaredNorm();
  const auto most = static_cast<std::size_t>(std::clamp<Index>(most_values / step.size(), 4, 12));
  pairs_.push_front({std::move(step), std::move(change)});
  pairs_.resize(std::min(pairs_.size(), most));
}

Vector InverseHessian::times(const Vector& gradient, const Vector& free) const {
  Vector result = gradient.cwiseProduct(free);
  std::vector<float> inverses(pairs_.size());
  std::vector<float> shares(pairs_.size());
  float scale = scale_;
  for (std::size_t at = 0; at < pairs_.size(); ++at) {
    const auto& [step, change] = pairs_[at];
    const Vector own = change.cwiseProduct(free);
    const float curvature = step.dot(own);
    if (curvature > 0.01F * step.dot(change)) {
      inverses[at] = 1 / curvature;
      shares[at] = inverses[at] * step.dot(result);
      result -= shares[at] * own;
      scale = at == 0 ? std::max(scale, curvature / own.squaredNorm()) : scale;
    }
  }
  result *= scale;
  for (std::size_t at = pairs_.size(); at-- > 0;) {
    const auto& [step, change] = pairs_[at];
    result += (shares[at] - inverses[at] * change.dot(result)) * step.cwiseProduct(free);
  }
  return result;
}

}  // namespace suptomo
