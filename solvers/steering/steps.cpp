// Steering by the summable step sizes γ_ℓ.

#include <suptomo/superiorize.hpp>

#include "projector/parallel.hpp"
#include "projector/require.hpp"

namespace suptomo {
namespace {

/// Keeps the counter ℓ, which runs through the whole job.
class CountedSteering : public Steering {
 public:
  CountedSteering(const Criterion& criterion, const SuperiorizeOptions& options)
      : criterion_(criterion), options_(options) {}

  [[nodiscard]] bool interleaved() const final { return options_.interleave; }
  [[nodiscard]] std::int64_t trials() const final { return trials_; }

  Verdict review(const Iteration& iteration) final {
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
  /// γ_ℓ, for ℓ this far past the next unused value.
  [[nodiscard]] double step_size(std::int64_t skipped) const {
    return options_.first_step *
           std::pow(options_.step_decay, static_cast<double>(unused_ + skipped));
  }

  void count_trials(int accepted, std::int64_t rejected) {
    unused_ += rejected + (options_.counting == StepCounting::every_step ? accepted : 0);
    trials_ += rejected + accepted;
  }

  /// The step sizes of one perturbation, if no trial is rejected.
  [[nodiscard]] std::vector<double> first_trials() const {
    std::vector<double> lengths(steps());
    for (int step = 0; step < steps(); ++step) {
      lengths[step] = step_size(options_.counting == StepCounting::every_step ? step : 0);
    }
    return lengths;
  }

  [[nodiscard]] double value_in_domain(const Vector& x) const {
    const double value = criterion_.value(x);
    require(std::isfinite(value),
            "an iterate lies outside the criterion's domain: keep the algorithm within it");
    return value;
  }

  [[nodiscard]] const Criterion& criterion() const { return criterion_; }
  [[nodiscard]] int steps() const { return options_.steering_steps; }

 private:
  const Criterion& criterion_;
  SuperiorizeOptions options_;
  std::int64_t unused_ = 0;
  std::int64_t trials_ = 0;
};

/// Lines (v) to (xvii) of the paper's pseudocode.
class NonascendingSteps final : public CountedSteering {
 public:
  using CountedSteering::CountedSteering;

  void perturb(Vector& x) override {
    if (criterion().try_descent(x, first_trials())) {
      count_trials(steps(), 0);
      return;
    }
    const double limit = value_in_domain(x);  // φ(x^k), for all N steps
    gradient_.resize(x.size());
    for (int step = 0; step < steps(); ++step) {
      criterion().gradient(x, gradient_);
      const double slope = norm(gradient_);
      require(std::isfinite(slope),
              "the criterion's gradient holds NaN or Inf: give 0 where there is no derivative");
      count_trials(1, slope > 0 ? take_first_acceptable(x, slope, limit) : 0);
    }
  }

 private:
  /// Moves to the first trial z with φ(z) ≤ limit. Returns how many trials come before it.
  std::int64_t take_first_acceptable(Vector& x, double slope, double limit) {
    const auto acceptable = [&](std::int64_t skipped) {
      const auto factor = static_cast<float>(step_size(skipped) / slope);
      add_scaled(x, -factor, gradient_, trial_);
      if (factor == 0 || criterion().value(trial_) <= limit) {
        trial_.swap(accepted_);
        return true;
      }
      return false;
    };
    // A convex criterion accepts all steps below some length, so doubling and bisection find the
    // trial that counting up would.
    const std::int64_t growth = criterion().convex() ? 2 : 1;
    std::int64_t rejected = -1;
    std::int64_t found = 0;
    for (std::int64_t leap = 1; !acceptable(found); leap *= growth) {
      rejected = found;
      found += leap;
    }
    while (found - rejected > 1) {
      const std::int64_t middle = std::midpoint(rejected, found);
      (acceptable(middle) ? found : rejected) = middle;
    }
    x.swap(accepted_);
    trial_.swap(accepted_);  // the next trial goes where the cache is warm
    return found;
  }

  Vector gradient_;
  Vector trial_;
  Vector accepted_;
};

class ProximalSteps final : public CountedSteering {
 public:
  ProximalSteps(const Criterion& criterion, const SuperiorizeOptions& options)
      : CountedSteering(criterion, options), map_(criterion.proximal_map()) {
    require(map_ != nullptr, "the criterion has no proximal map: use the paper's steering");
  }

  void perturb(Vector& x) override {
    const double limit = value_in_domain(x);
    for (int step = 0; step < steps(); ++step) {
      // The weight is the length that a gradient of 1 in every pixel would give.
      const double longest = step_size(0);
      copy(x, trial_);
      map_->apply(trial_, longest / std::sqrt(static_cast<double>(x.size())));
      if (const double length = distance(trial_, x); length > longest) {
        trial_ = x + static_cast<float>(longest / length) * (trial_ - x);
      }
      if (criterion().value(trial_) <= limit) {
        x.swap(trial_);
      }
      count_trials(1, 0);
    }
  }

  void keep_state(const Archive& archive) override {
    CountedSteering::keep_state(archive);
    map_->keep_state(archive);
  }

 private:
  std::unique_ptr<ProximalMap> map_;
  Vector trial_;
};

}  // namespace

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
