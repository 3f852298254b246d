// Criteria that are sums over single pixels: the negative entropy Σ x ln x, and the weighted
// squared norm Σ w x². Their proximal maps treat each pixel by itself.

#include <limits>
#include <suptomo/criteria.hpp>

#include "core/require.hpp"
#include "core/scratch.hpp"
#include "core/vector_math.hpp"
#include "solvers/criteria/exact_prox.hpp"

namespace suptomo {
namespace {

constexpr float tiniest = std::numeric_limits<float>::min();

}  // namespace

double NegativeEntropy::value(const Vector& x) const {
  require_size("the image", x, shape().size());
  return sum_chunks(x.size(), [&](Range chunk) {
    const auto pixels = chunk.of(x);
    const Eigen::ArrayXf terms = pixels * pixels.max(tiniest).log();
    return pixels.minCoeff() < 0 ? INFINITY : terms.cast<double>().sum();
  });
}

void NegativeEntropy::gradient(const Vector& x, Vector& result) const {
  result.resize(x.size());
  for_chunks(x.size(), [&](Range chunk) {
    chunk.of(result) = chunk.of(x).max(tiniest).log() + 1;
    chunk.of(result) = (chunk.of(x) > 0).select(chunk.of(result), 0.0F);
  });
}

std::unique_ptr<ProximalMap> NegativeEntropy::proximal_map() const {
  // u + weight (ln u + 1) = x, or with u = weight e^t: e^t + t = target. Newton's method descends
  // to the root from a start above it.
  return exact_prox([](Vector& x, float weight) {
    if (weight < 1e-20F) {
      return;
    }
    for_chunks(x.size(), [&](Range chunk) {
      const Eigen::ArrayXf target = (chunk.of(x) / weight - 1 - std::log(weight)).max(-40.0F);
      Eigen::ArrayXf t = target.min(target.max(1.0F).log() + 0.5F);
      for (int step = 0; step < 6; ++step) {
        const Eigen::ArrayXf power = t.exp();
        t -= (power + t - target) / (power + 1);
      }
      chunk.of(x) = weight * t.exp();
    });
  });
}

SquaredNorm::SquaredNorm(Shape shape, Vector weights)
    : ImageCriterion(shape),
      weights_(weights.size() > 0 ? std::move(weights) : Vector::Ones(shape.size())) {
  require_size("the array of weights", weights_, shape.size());
  require(weights_.allFinite() && weights_.minCoeff() >= 0,
          "a weight is negative or not finite: give weights of 0 or more");
}

double SquaredNorm::value(const Vector& x) const {
  require_size("the image", x, shape().size());
  ScratchArray<SquaredNorm> memory(x.size());
  Vector& weighted = *memory;
  weighted = x.cwiseProduct(weights_);
  return dot(x, weighted);
}

void SquaredNorm::gradient(const Vector& x, Vector& result) const {
  require_size("the image", x, shape().size());
  result = 2 * x.cwiseProduct(weights_);
}

std::unique_ptr<ProximalMap> SquaredNorm::proximal_map() const {
  return exact_prox([weights = weights_](Vector& x, float weight) {
    x.array() /= 1 + 2 * weight * weights.array();
  });
}

}  // namespace suptomo
