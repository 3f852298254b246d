// Automatic steering for constraints that can be met exactly. The iterate moves like a heavy ball
// that the criterion pulls downhill, and that the algorithm keeps pushing back into the
// constraints. With L the length of a solution, the k-th of N steered iterations is
//
//     y = x + m (x − x_previous) − α ∇φ(x),   clipped to the box
//     x = P y
//
// Both terms are at most s_k long, where s_k falls geometrically from 0.1 L to 0.00002 L. So the
// perturbations are summable, and since P is fixed, the resilience theorem of Herman, Garduño,
// Davidi and Censor (2012) applies wherever P is resilient. Where φ is curved, α is also at most
// the inverse of its curvature. After the N iterations only the momentum is left, under a bound
// that falls geometrically too.
//
// The momentum is that of B. T. Polyak (1964).

#include "solvers/steering/descent.hpp"

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "solvers/steering/stall.hpp"

namespace suptomo {
namespace {

// None of these constants has a unit. They were chosen by trial, on six generated treatment plans.

/// The first and the last bound s_k, as fractions of L. The constraints are missed in proportion to
/// the step, so the last one leaves the algorithm little to finish.
constexpr double first_reach = 0.1;
constexpr double last_reach = 2e-5;
/// The fraction m of the last change that is added again. It lets the iterate slide far along the
/// constraints, although the steps are short.
constexpr double glide = 0.985;
/// The estimates of the gradient's length and of the curvature rise at once, and fall by at most
/// this factor in an iteration, so that α changes smoothly.
constexpr double fading = 0.98;
/// At a kink the curvature seems endless. So the step is never cut to less than this fraction of
/// the one that the steepest gradient so far would give.
constexpr double least_cut = 0.1;
/// The bound on the momentum after the schedule, as a fraction of L, and its factor per iteration.
constexpr double finishing_reach = 0.01;
constexpr double finishing_decay = 0.999;

class DescentSteering final : public Steering {
 public:
  DescentSteering(const Criterion& criterion, const DescentOptions& options, StepScale* scale)
      : criterion_(criterion), options_(options), scale_(scale), length_(options.length) {}

  [[nodiscard]] bool is_under_way() const override { return steered_ < schedule(); }

  Verdict review(const Iteration& iteration) override {
    if (scale_ != nullptr) {
      scale_->length = length_;
    }
    if (is_under_way()) {
      return Verdict::unfinished;
    }
    const auto finishing = static_cast<double>(steered_ - schedule());
    return iteration.proximity && stall_.stalled(finishing, *iteration.proximity)
               ? Verdict::stalled
               : Verdict::may_stop;
  }

  void perturb(Vector& x) override {
    // The algorithm's first iteration is left alone, because it shows the scale of the problem.
    if (steered_ < 0) {
      previous_ = last_gradient_ = gradient_ = Vector::Zero(x.size());
      ++steered_;
      return;
    }
    if (steered_ == 0) {
      previous_ = x;
    }
    const double moved = distance(x, previous_);
    const double factor = is_under_way() ? find_step(x, moved) : 0;
    add_momentum(x, previous_,
                 static_cast<float>(moved > 0 ? glide * std::min(1.0, reach() / moved) : 0));
    add_scaled(x, static_cast<float>(-factor), gradient_, x);
    clamp_values(x, static_cast<float>(options_.lower), static_cast<float>(options_.upper));
    ++steered_;
  }

  void keep_state(const Archive& archive) override {
    archive.keep("descent.steered", steered_);
    archive.keep("descent.length", length_);
    archive.keep("descent.slope", slope_);
    archive.keep("descent.steepest", steepest_);
    archive.keep("descent.curvature", curvature_);
    std::int64_t size = previous_.size();
    archive.keep("descent.size", size);
    require_within("the checkpoint's size", static_cast<double>(size), 0, 2e9);
    for (Vector* array : {&previous_, &gradient_, &last_gradient_}) {
      array->resize(size);
    }
    archive.keep("descent.previous", previous_);
    archive.keep("descent.gradient", gradient_);
    stall_.keep_state(archive);
  }

 private:
  [[nodiscard]] std::int64_t schedule() const { return options_.steered_iterations; }

  /// Gives the bound s_k.
  [[nodiscard]] double reach() const {
    if (!is_under_way()) {
      return length_ * finishing_reach * std::pow(finishing_decay, steered_ - schedule());
    }
    const double progress = static_cast<double>(steered_) / static_cast<double>(schedule());
    const double factor = scale_ != nullptr ? scale_->factor : 1;
    return length_ * factor * first_reach *
           std::pow(last_reach / first_reach / std::sqrt(factor), progress);
  }

  /// Computes the gradient at x, and gives its factor α.
  double find_step(const Vector& x, double moved) {
    last_gradient_.swap(gradient_);
    criterion_.gradient(x, gradient_);
    const double slope = norm(gradient_);
    require(std::isfinite(slope),
            "the criterion's gradient holds NaN or Inf: give 0 where there is no derivative");
    if (steered_ == 0) {
      // A sum of squares reaches zero at twice the distance φ / ‖∇φ‖.
      const double to_zero = slope > 0 ? 2 * criterion_.value(x) / slope : 0;
      length_ = std::max({length_, norm(x), std::isfinite(to_zero) ? to_zero : 0});
      length_ = length_ > 0 ? length_ : 1;
    } else if (moved > 0) {
      curvature_ = std::max(distance(gradient_, last_gradient_) / moved, fading * curvature_);
    }
    slope_ = std::max(slope, fading * slope_);
    steepest_ = std::max(slope, steepest_);
    if (slope == 0) {
      return 0;
    }
    const double longest = reach() / slope_;
    return curvature_ > 0 ? std::clamp(1 / curvature_, least_cut * reach() / steepest_, longest)
                          : longest;
  }

  const Criterion& criterion_;
  DescentOptions options_;
  StepScale* scale_;
  /// The number k of perturbations so far. It is −1 before the algorithm's first iteration.
  std::int64_t steered_ = -1;
  /// The length L of a solution.
  double length_;
  double slope_ = 0;
  double steepest_ = 0;
  double curvature_ = 0;
  Vector previous_;
  Vector gradient_;
  Vector last_gradient_;
  StallWatch stall_ = StallWatch::for_feasibility();
};

}  // namespace

void DescentOptions::validate() const {
  require_within("steered-iterations", steered_iterations, 1, 1e9);
  require(lower < upper, "lower is {} and upper is {}: give a lower bound below the upper one",
          lower, upper);
  require_nonnegative("length", length);
}

std::unique_ptr<Steering> scaled_descent_steering(const Criterion& criterion,
                                                  const DescentOptions& options, StepScale* scale) {
  options.validate();
  return std::make_unique<DescentSteering>(criterion, options, scale);
}

std::unique_ptr<Steering> descent_steering(const Criterion& criterion,
                                           const DescentOptions& options) {
  return scaled_descent_steering(criterion, options, nullptr);
}

}  // namespace suptomo
