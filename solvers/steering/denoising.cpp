// Plug and play: a denoiser D as the perturbation. Each step is
//
//     x += θ (D(x, σ) − x),   with the largest θ ≤ 1 that keeps the step within a bound.
//
// The bounds are summable, so D itself may be anything.

#include <suptomo/own_parts.hpp>

#include "core/require.hpp"
#include "core/vector_math.hpp"

namespace suptomo {
namespace {

/// A denoiser, with the memory for its result.
class DenoisingStep {
 public:
  explicit DenoisingStep(Denoiser denoiser) : denoiser_(std::move(denoiser)) {
    require(denoiser_ != nullptr, "the denoiser is missing: give a function");
  }

  /// Takes a step of at most this length, and gives the length that it would have had.
  double take(Vector& x, double strength, double longest) {
    denoised_ = x;
    denoiser_(denoised_, strength);
    require_size("the denoised image", denoised_, x.size());
    const double length = distance(denoised_, x);
    require(std::isfinite(length), "the denoised image holds NaN or Inf: return finite values");
    x += static_cast<float>(length > longest ? longest / length : 1) * (denoised_ - x);
    return length;
  }

 private:
  Denoiser denoiser_;
  Vector denoised_;
};

/// The root mean square of total variation's gradient on a rough image.
constexpr double usual_slope = 1.5;

/// The strength is steered so that the denoiser's own change is this many times the step that is
/// taken.
/// On simulated chests, less suits a denoiser by total variation, and more suits non-local means.
constexpr double reserve = 4;
/// In one step the strength changes by at most this factor.
constexpr double fastest_change = 1.3;

/// Stands for a proximal map of the weight w. Its step is at most as long as that of total
/// variation. Denoisers answer to their strength in very different ways, so that is adjusted by
/// what they do.
class DenoiserMap final : public ProximalMap {
 public:
  DenoiserMap(Denoiser denoiser, double typical_value)
      : step_(std::move(denoiser)), typical_value_(typical_value) {}

  void apply(Vector& x, double weight) override {
    // A blank image has no noise, and some denoisers divide by its range.
    if (!(weight > 0) || x.isConstant(x[0], 0)) {
      return;
    }
    const double longest = usual_slope * weight * std::sqrt(x.size());
    strength_ = std::clamp(strength_ > 0 ? strength_ : std::sqrt(weight * typical_value_),
                           std::min(weight, typical_value_), typical_value_);
    const double length = step_.take(x, strength_, longest);
    is_saturated_ = length < longest;
    strength_ *=
        std::clamp(std::sqrt(reserve * longest / length), 1 / fastest_change, fastest_change);
  }

  [[nodiscard]] bool is_saturated() const override { return is_saturated_; }
  void keep_state(const Archive& archive) override { archive.keep("denoiser.strength", strength_); }

 private:
  DenoisingStep step_;
  double typical_value_;
  /// It is 0 before the first step.
  double strength_ = 0;
  bool is_saturated_ = false;
};

class DenoiserCriterion final : public Criterion {
 public:
  DenoiserCriterion(Denoiser denoiser, double typical_value)
      : denoiser_(std::move(denoiser)), typical_value_(typical_value) {}

  [[nodiscard]] double value(const Vector& /*x*/) const override { return 0; }
  void gradient(const Vector& x, Vector& result) const override { result.setZero(x.size()); }
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override {
    return std::make_unique<DenoiserMap>(denoiser_, typical_value_);
  }

 private:
  Denoiser denoiser_;
  double typical_value_;
};

class DenoisingSteering final : public Steering {
 public:
  DenoisingSteering(Denoiser denoiser, const DenoisingOptions& options)
      : step_(std::move(denoiser)),
        decay_(options.step_decay),
        strength_(options.strength.value_or(0)),
        bound_(options.first_step.value_or(0)) {}

  void perturb(Vector& x) override {
    if (x.isConstant(x[0], 0)) {
      return;
    }
    constexpr double usual_strength = 0.05;
    strength_ = strength_ > 0 ? strength_ : usual_strength * norm(x) / std::sqrt(x.size());
    const double length = step_.take(x, strength_, bound_ > 0 ? bound_ : INFINITY);
    // A bound that has fallen to 0 must not count as one that is yet to be chosen.
    bound_ = bound_ > 0 ? std::max(decay_ * bound_, 1e-300) : decay_ * length;
  }

  void keep_state(const Archive& archive) override {
    archive.keep("denoising.strength", strength_);
    archive.keep("denoising.bound", bound_);
  }

 private:
  DenoisingStep step_;
  double decay_;
  /// These two are 0 until they are known.
  double strength_;
  double bound_;
};

}  // namespace

void DenoisingOptions::validate() const {
  require_positive("strength", strength.value_or(1));
  require_positive("first-step", first_step.value_or(1));
  require_between("step-decay", step_decay, 0, 1);
}

std::unique_ptr<Criterion> denoiser_criterion(Denoiser denoiser, double typical_value) {
  require_positive("the typical value", typical_value);
  return std::make_unique<DenoiserCriterion>(std::move(denoiser), typical_value);
}

std::unique_ptr<Steering> denoising_steering(Denoiser denoiser, const DenoisingOptions& options) {
  options.validate();
  return std::make_unique<DenoisingSteering>(std::move(denoiser), options);
}

}  // namespace suptomo
