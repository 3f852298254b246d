// A proximal map for a criterion of unknown scale. It is that of φ / G, where G is the root mean
// square of φ's gradient at the point. Total variation has a G near 1, and the automatic methods
// are laid out for that.

#include <suptomo/own_parts.hpp>

#include "core/require.hpp"
#include "core/vector_math.hpp"

namespace suptomo {
namespace {

/// A step is taken in this many parts, each along the gradient where the last has ended.
constexpr int gradient_parts = 3;
/// Each moves a typical pixel by this fraction of the weight. On simulated chests, total variation
/// then gives the error of its own proximal map, and twice the length does nearly as well.
constexpr double part_length = 0.25;
/// A part that raises φ is halved, at most this often.
constexpr int most_halvings = 6;

class ScaledMap final : public ProximalMap {
 public:
  explicit ScaledMap(const Criterion& criterion)
      : criterion_(criterion), own_(criterion.proximal_map()) {}

  void apply(Vector& x, double weight) override {
    if (own_ == nullptr) {
      descend(x, weight);
    } else if (const double slope = find_gradient(x); slope > 0) {
      own_->apply(x, weight / slope);
    }
  }

  void keep_state(const Archive& archive) override {
    if (own_ != nullptr) {
      own_->keep_state(archive);
    }
  }

 private:
  /// Computes the gradient at x, and gives G.
  double find_gradient(const Vector& x) {
    gradient_.resize(x.size());
    criterion_.gradient(x, gradient_);
    const double slope = norm(gradient_) / std::sqrt(x.size());
    require(std::isfinite(slope),
            "the criterion's gradient holds NaN or Inf: give 0 where there is no derivative");
    return slope;
  }

  void descend(Vector& x, double weight) {
    double value = criterion_.value(x);
    double length = part_length * weight;
    int halvings = 0;
    for (int part = 0; part < gradient_parts && halvings <= most_halvings; ++part) {
      const double slope = find_gradient(x);
      for (; slope > 0 && halvings <= most_halvings; ++halvings, length /= 2) {
        add_scaled(x, static_cast<float>(-length / slope), gradient_, trial_);
        // Momentum may have carried x out of the domain, where no value can be compared.
        if (const double reached = criterion_.value(trial_);
            reached <= value || !std::isfinite(value)) {
          value = reached;
          x.swap(trial_);
          break;
        }
      }
    }
  }

  const Criterion& criterion_;
  std::unique_ptr<ProximalMap> own_;
  Vector gradient_;
  Vector trial_;
};

class WithScaledSteps final : public Criterion {
 public:
  explicit WithScaledSteps(const Criterion& inner) : inner_(inner) {}

  [[nodiscard]] double value(const Vector& x) const override { return inner_.value(x); }
  void gradient(const Vector& x, Vector& result) const override { inner_.gradient(x, result); }
  [[nodiscard]] bool convex() const override { return inner_.convex(); }
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override {
    return std::make_unique<ScaledMap>(inner_);
  }
  std::optional<std::int64_t> steer(Vector& x, const StepSizes& sizes) const override {
    return inner_.steer(x, sizes);
  }

 private:
  const Criterion& inner_;
};

}  // namespace

std::unique_ptr<Criterion> with_scaled_steps(const Criterion& criterion) {
  return std::make_unique<WithScaledSteps>(criterion);
}

}  // namespace suptomo
