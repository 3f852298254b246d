// An algorithm of which nothing is known but its pass P. Near a point, P shrinks each direction of
// a disturbance by some fraction p. ART removes much of what it can see in one pass, and a slow
// algorithm removes the same small share again and again. So for white noise δ, the pace is
//
//     Σ p² / Σ p  ≈  ‖δ − P′δ‖² / ⟨δ, δ − P′δ⟩,   where P′δ = P(x + δ) − P(x).

#include <suptomo/own_parts.hpp>

#include "core/random.hpp"
#include "core/vector_math.hpp"

namespace suptomo {
namespace {

/// After so many passes even a slow algorithm shows the size of the object's values.
constexpr int scouting_passes = 3;
/// The disturbance is this fraction of a typical pixel, which is far above rounding.
constexpr double disturbance = 0.01;
/// An algorithm that seems slower than this has probably ignored the disturbance.
constexpr double least_pace = 1e-3;
/// The most of a step that goes along the gradient of Res.
constexpr double gradient_share = 0.75;

/// Gives the mean size of the pixels, weighted toward the large ones.
double typical_value_of(Algorithm& algorithm) {
  Vector x = algorithm.start();
  for (int pass = 0; pass < scouting_passes; ++pass) {
    algorithm.apply(x);
  }
  const double value = dot(x, x) / x.cast<double>().lpNorm<1>();
  return std::isfinite(value) && value > 0 ? value : 1;
}

/// The pace is measured at a constant image, where few pixels are clipped to a box.
double pace_of(Algorithm& algorithm, double typical_value) {
  Vector plain = algorithm.start().setConstant(static_cast<float>(typical_value));
  const Vector noise = Vector::NullaryExpr(plain.size(), [&](Index pixel) {
    return static_cast<float>(disturbance * typical_value) *
           Random(1, Random::Purpose::probe, pixel).sign();
  });
  Vector disturbed = plain + noise;
  algorithm.apply(plain);
  algorithm.apply(disturbed);
  const Vector removed = noise - (disturbed - plain);
  const double pace = dot(removed, removed) / dot(noise, removed);
  return pace > 0 ? std::clamp(pace, least_pace, 1.0) : 1;
}

}  // namespace

RelaxedAlgorithm::RelaxedAlgorithm(Algorithm& inner)
    : inner_(inner),
      typical_value_(typical_value_of(inner)),
      pace_(pace_of(inner, typical_value_)) {}

RelaxedAlgorithm::RelaxedAlgorithm(Algorithm& inner, const LinearOperator& system,
                                   const Vector& data)
    : RelaxedAlgorithm(inner) {
  descent_ = std::make_unique<Landweber>(system, data, AlgorithmOptions{.lower = -INFINITY});
}

void RelaxedAlgorithm::apply(Vector& x) {
  // Steps are counted in sweeps of ART.
  double step = relaxation_ * pace_;
  if (descent_) {
    const double descended = std::min(gradient_share * step, descent_->pace());
    descent_->set_relaxation(descended / descent_->pace());
    descent_->apply(x);
    step -= descended;
  }
  applied_ = x;
  inner_.apply(applied_);
  x += static_cast<float>(step / pace_) * (applied_ - x);
  clamp_values(x, applied_.minCoeff(), applied_.maxCoeff());
}

}  // namespace suptomo
