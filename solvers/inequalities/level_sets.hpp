#pragma once

// Constraints φ(x) ≤ 0 beside the inequalities. They are met by subgradient projections (Censor and
// Lent, 1982): each goes to the nearest point at which φ's tangent plane is 0.

#include <suptomo/algorithms.hpp>

#include "core/vector_math.hpp"

namespace suptomo {

using LevelSets = std::span<const Criterion* const>;

/// Projects onto the level sets before each iteration of another algorithm.
class WithLevelSets final : public Algorithm {
 public:
  WithLevelSets(std::unique_ptr<Algorithm> inner, LevelSets sets)
      : inner_(std::move(inner)), sets_(sets) {}

  [[nodiscard]] Vector start() const override { return inner_->start(); }
  void apply(Vector& x) override {
    gradient_.resize(x.size());
    for (const Criterion* set : sets_) {
      if (const double excess = set->value(x); excess > 0) {
        set->gradient(x, gradient_);
        const double squared = dot(gradient_, gradient_);
        add_scaled(x, static_cast<float>(squared > 0 ? -excess / squared : 0), gradient_, x);
      }
    }
    inner_->apply(x);
  }
  void keep_state(const Archive& archive) override { inner_->keep_state(archive); }

 private:
  std::unique_ptr<Algorithm> inner_;
  LevelSets sets_;
  Vector gradient_;
};

/// The largest of a proximity and of the level sets' excesses.
class LargestExcess final : public Proximity {
 public:
  LargestExcess(std::unique_ptr<Proximity> inner, LevelSets sets)
      : inner_(std::move(inner)), sets_(sets) {}

  double value(const Vector& x) override {
    double largest = inner_->value(x);
    for (const Criterion* set : sets_) {
      largest = std::max(largest, set->value(x));
    }
    return largest;
  }
  double lower_bound(const Vector& x) override { return inner_->lower_bound(x); }

 private:
  std::unique_ptr<Proximity> inner_;
  LevelSets sets_;
};

}  // namespace suptomo
