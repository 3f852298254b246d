// The paper's steering, which lowers φ by steps whose sizes γ_ℓ = γ_0 a^ℓ are summable. One counter
// ℓ runs through the whole job. Before each application of the algorithm to x^k, N times:
//
//     v = −∇φ(x) / ‖∇φ(x)‖
//     try z = x + γ_ℓ v for the next unused ℓ, until φ(z) ≤ φ(x^k)
//     x = z
//
// Source: the pseudocode of the superiorized version of an algorithm, in Herman, Garduño, Davidi
// and Censor (2012). Restarts of ℓ and proximal steps are variations on it.

#include <suptomo/superiorize.hpp>

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "solvers/steering/first_acceptable.hpp"

namespace suptomo {
namespace {

/// Keeps the counter ℓ, which runs through the whole job.
class CountedSteering : public Steering {
 public:
  CountedSteering(const Criterion& criterion, const SuperiorizeOptions& options)
      : criterion_(criterion), options_(options) {}

  [[nodiscard]] bool interleaved() const final { return options_.interleave; }
  [[nodiscard]] std::int64_t trials() const final { return trials_; }

  void perturb(Vector& x) final {
    const bool between_blocks = std::exchange(pass_has_begun_, true) && options_.interleave;
    if (take_steps(x)) {
      return;
    }
    // The algorithm clips to its box only after the last block. Until then a point may lie outside
    // the domain, where no step can be tested, and it is left as it is.
    require(between_blocks,
            "an iterate lies outside the criterion's domain: keep the algorithm within it");
  }

  Verdict review(const Iteration& iteration) final {
    pass_has_begun_ = false;
    if (iteration.number > 0 && options_.counting == StepCounting::every_iteration) {
      ++unused_;
    }
    if (options_.steering == StepKind::restarts && iteration.number % options_.restart_every == 0) {
      unused_ = iteration.number / options_.restart_every;
    }
    return Verdict::may_stop;
  }

  void keep_state(const Archive& archive) override {
    archive.keep("steering.unused", unused_);
    archive.keep("steering.trials", trials_);
  }

 protected:
  /// Takes the N steps from x. Returns false, and does nothing, if φ(x) is not finite.
  virtual bool take_steps(Vector& x) = 0;

  [[nodiscard]] StepSizes step_sizes() const {
    return {.steps = options_.steering_steps,
            .first_step = options_.first_step,
            .decay = options_.step_decay,
            .unused = unused_,
            .accepted_count = options_.counting == StepCounting::every_step};
  }

  /// Advances the counters after a whole perturbation with this many rejected trials.
  void count_trials(std::int64_t rejected) {
    const StepSizes sizes = step_sizes();
    unused_ += rejected + (sizes.accepted_count ? sizes.steps : 0);
    trials_ += rejected + sizes.steps;
  }

  [[nodiscard]] const Criterion& criterion() const { return criterion_; }

 private:
  const Criterion& criterion_;
  SuperiorizeOptions options_;
  std::int64_t unused_ = 0;
  std::int64_t trials_ = 0;
  bool pass_has_begun_ = false;
};

/// Lines (v) to (xvii) of the paper's pseudocode.
class NonascendingSteps final : public CountedSteering {
 public:
  using CountedSteering::CountedSteering;

 private:
  bool take_steps(Vector& x) override {
    std::optional<std::int64_t> rejected = criterion().steer(x, step_sizes());
    if (!rejected) {
      rejected = steer(x, step_sizes());
    }
    if (rejected) {
      count_trials(*rejected);
    }
    return rejected.has_value();
  }

  /// Gives the number of rejected trials, or nothing outside the domain.
  std::optional<std::int64_t> steer(Vector& x, const StepSizes& sizes) {
    const double limit = criterion().value(x);  // All N steps are tested against φ(x^k).
    if (!std::isfinite(limit)) {
      return std::nullopt;
    }
    std::int64_t rejected = 0;
    for (int step = 0; step < sizes.steps; ++step) {
      const double slope = find_gradient(x);
      if (slope == 0) {
        break;
      }
      const auto acceptable = [&](std::int64_t more) {
        const auto factor = static_cast<float>(sizes.at(step, rejected + more) / slope);
        add_scaled(x, -factor, gradient_, trial_);
        if (factor == 0 || criterion().value(trial_) <= limit) {
          trial_.swap(accepted_);
          return true;
        }
        return false;
      };
      rejected += first_acceptable(criterion().convex(), acceptable);
      x.swap(accepted_);
      trial_.swap(accepted_);  // The next trial goes where the cache is warm.
    }
    return rejected;
  }

  /// Computes the gradient at x, and gives its norm.
  double find_gradient(const Vector& x) {
    gradient_.resize(x.size());
    criterion().gradient(x, gradient_);
    const double slope = norm(gradient_);
    require(std::isfinite(slope),
            "the criterion's gradient holds NaN or Inf: give 0 where there is no derivative");
    return slope;
  }

  Vector gradient_;
  Vector trial_;
  Vector accepted_;
};

/// Each step is the criterion's proximal map, cut to the length γ_ℓ. A step that would raise φ
/// above φ(x^k) is dropped.
class ProximalSteps final : public CountedSteering {
 public:
  ProximalSteps(const Criterion& criterion, const SuperiorizeOptions& options)
      : CountedSteering(criterion, options), map_(criterion.proximal_map()) {
    require(map_ != nullptr, "the criterion has no proximal map: use the paper's steering");
  }

  void keep_state(const Archive& archive) override {
    CountedSteering::keep_state(archive);
    map_->keep_state(archive);
  }

 private:
  bool take_steps(Vector& x) override {
    const double limit = criterion().value(x);
    if (!std::isfinite(limit)) {
      return false;
    }
    const StepSizes sizes = step_sizes();
    for (int step = 0; step < sizes.steps; ++step) {
      // The weight is the length that a gradient of 1 in every pixel would give.
      const double longest = sizes.at(step, 0);
      copy(x, trial_);
      map_->apply(trial_, longest / std::sqrt(static_cast<double>(x.size())));
      if (const double length = distance(trial_, x); length > longest) {
        trial_ = x + static_cast<float>(longest / length) * (trial_ - x);
      }
      if (criterion().value(trial_) <= limit) {
        x.swap(trial_);
      }
    }
    count_trials(0);
    return true;
  }

  std::unique_ptr<ProximalMap> map_;
  Vector trial_;
};

}  // namespace

double StepSizes::at(int accepted, std::int64_t rejected) const {
  const std::int64_t counter = unused + rejected + (accepted_count ? accepted : 0);
  return first_step * std::pow(decay, static_cast<double>(counter));
}

void SuperiorizeOptions::validate() const {
  Stopping{epsilon, max_iterations}.validate();
  require_within("steering-steps", steering_steps, 1, 1e6);
  require_between("step-decay", step_decay, 0, 1);
  require_within("first-step", first_step, 1e-30, 1e15);
  require_within("restart-every", restart_every, 1, 2e9);
}

std::unique_ptr<Steering> make_steering(const Criterion& criterion,
                                        const SuperiorizeOptions& options) {
  options.validate();
  if (options.steering == StepKind::proximal) {
    return std::make_unique<ProximalSteps>(criterion, options);
  }
  return std::make_unique<NonascendingSteps>(criterion, options);
}

}  // namespace suptomo
