// Automatic steering: superiorization with nothing to tune. It looks for a low φ subject to
// proximity ≤ ε, by approaching the minimum of ½ Res² + μ φ while it adjusts μ. With s the size of
// a typical pixel, each pass is
//
//     y = x + m (x − x_previous)      momentum
//     y = prox of w φ at y            w falls on a schedule, from 0.03 s to 0.00004 s
//     x = P y, with relaxation w / μ
//
// After each pass, a proportional-integral controller changes ln μ by the error ln(0.99 ε /
// proximity) and its rate of change. The schedule runs on a time t, which counts the passes that
// ART would need. A slower algorithm advances t by less than 1 in a pass; see
// LinearAlgorithm::pace().
//
// The perturbation y − x is never longer than s √pixels × 0.99^t, so the perturbations are
// summable. The resilience theorem of Herman, Garduño, Davidi and Censor (2012) still does not
// apply, because it is about one fixed P, and here the relaxation changes. So every run measures
// whether it has met ε.
//
// The scheme is this project's own. Its pass is an incremental proximal gradient step with Polyak's
// heavy-ball momentum.

#include <suptomo/own_parts.hpp>
#include <suptomo/solvers.hpp>

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "solvers/algorithms/system.hpp"
#include "solvers/steering/stall.hpp"

namespace suptomo {
namespace {

// None of these constants has a unit. Those of the schedule and the controller were chosen
// together, by trial, for a low TV at the given ε in few passes, on simulated heads and chests of
// seed 7. No figure or study uses that seed. The other constants say where they come from.

/// The time that the schedule takes. A longer one ends a little closer to the least φ.
constexpr double duration = 90;
/// The first weight w of the proximal step, in typical pixels. It is large, so that the streaks of
/// the first passes are smoothed away at once.
constexpr double first_smoothing = 0.03;
/// The last weight. The algorithm has the last word in a pass, and leaves about this much
/// roughness.
constexpr double last_smoothing = 4e-5;
/// ln w falls as this power of the time, so that most passes take long steps.
constexpr double smoothing_bend = 2.5;

/// The relaxation w / μ is cut to a limit, which starts here. With momentum, longer steps
/// overshoot.
constexpr double first_relaxation_limit = 0.8;
/// A pass that lowers the proximity by less than this fraction counts as no progress. The limit is
/// then reduced, because long steps circle round data that no image fits.
constexpr double least_progress = 0.015;
/// Below this limit, progress is slow anyway, and only a rising proximity reduces it further.
constexpr double late_relaxation_limit = 0.05;
/// The limit stays above this, which is only a guard: it keeps the algorithm moving.
constexpr double least_relaxation_limit = 1e-4;

/// The fraction m of the last pass's change that is added again.
constexpr double momentum = 0.87;
/// m grows from 0 over this time, since the first changes are large and say little of the next.
constexpr double momentum_ramp = 7;

/// The controller aims at this fraction of ε, so that small swings about the aim are compatible.
constexpr double aim = 0.99;
/// The first μ, in typical pixels. With first_smoothing, it gives a first relaxation of 0.2.
constexpr double first_weight = 0.15;
/// The controller waits for this time, until the proximity says more of μ than of the start.
constexpr double settling = 3;
/// ln μ changes by these multiples of the error and of the error's change. The proximity lags
/// behind μ, and the second term brakes before the aim is overshot.
constexpr double integral_gain = 1;
constexpr double proportional_gain = 3;
/// In one unit of time, μ changes by a factor between these two. The first is also the factor that
/// reduces the relaxation's limit.
constexpr double fastest_fall = 0.85;
constexpr double fastest_rise = 1.08;
/// After the schedule, μ also falls by this factor, which pushes a proximity just above ε below it.
constexpr double overtime_fall = 0.96;
/// After the schedule, the run is given up if the proximity does not fall for this time.
constexpr double patience = 50;

/// The bound on a perturbation's length falls by this factor in each unit of time. It is meant to
/// be loose: at the end of the schedule it still allows a change of 0.4 s in every pixel.
constexpr double bound_decay = 0.99;

class AutomaticSteering final : public Steering {
 public:
  /// `scale` is the size of a typical pixel.
  template <class Relaxable>
  AutomaticSteering(Relaxable& algorithm, double scale, const Criterion& criterion, double epsilon)
      : set_relaxation_(std::bind_front(&Relaxable::set_relaxation, &algorithm)),
        map_(criterion.proximal_map()),
        epsilon_(epsilon),
        pace_(algorithm.pace()),
        scale_(scale),
        weight_(first_weight * scale_),
        previous_(algorithm.start()) {
    require_nonnegative("epsilon", epsilon);
    require(map_ != nullptr, "the criterion has no proximal map: use the paper's steering");
  }

  [[nodiscard]] bool needs_proximity() const override { return true; }

  Verdict review(const Iteration& iteration) override {
    const double proximity = iteration.proximity.value_or(0);
    if (iteration.number == 0) {
      return verdict_on_start(iteration.image);
    }
    if (time_ >= settling) {
      adjust(proximity);
    }
    if (time_ < duration) {
      return Verdict::unfinished;
    }
    return stall_.stalled(time_ - duration, proximity) ? Verdict::stalled : Verdict::may_stop;
  }

  void perturb(Vector& x) override {
    const double relaxation = std::min(1.0, scheduled_relaxation() / pace_);
    set_relaxation_(relaxation);
    const auto inertia = static_cast<float>(momentum * std::min(1.0, time_ / momentum_ramp));
    add_momentum(x, previous_, inertia);
    map_->apply(x, weight_ * relaxation * pace_);

    // This bound on the whole perturbation is summable.
    const double bound =
        scale_ * std::sqrt(static_cast<double>(x.size())) * std::pow(bound_decay, time_);
    if (const double length = distance(x, previous_); length > bound) {
      x = previous_ + static_cast<float>(bound / length) * (x - previous_);
    }
    time_ += tick();
  }

  void keep_state(const Archive& archive) override {
    archive.keep("auto.time", time_);
    archive.keep("auto.weight", weight_);
    archive.keep("auto.error", error_);
    archive.keep("auto.relaxation_limit", relaxation_limit_);
    archive.keep("auto.previous", previous_);
    map_->keep_state(archive);
    stall_.keep_state(archive);
  }

 private:
  /// Gives the relaxation w / μ that ART would get now, within its limit.
  [[nodiscard]] double scheduled_relaxation() const {
    const double progress = std::pow(std::min(time_ / duration, 1.0), smoothing_bend);
    const double smoothing = first_smoothing * std::pow(last_smoothing / first_smoothing, progress);
    return std::min(relaxation_limit_, smoothing * scale_ / weight_);
  }

  /// Gives the time that one pass takes. An algorithm that is too slow for the scheduled relaxation
  /// gets more passes.
  [[nodiscard]] double tick() const { return std::min(1.0, pace_ / scheduled_relaxation()); }

  /// Makes one step of the controller, and reviews the relaxation's limit.
  void adjust(double proximity) {
    const double error = std::log(std::max(aim * epsilon_, 1e-30) / std::max(proximity, 1e-30));
    const double change = time_ < settling + tick() ? 0 : (error - error_) / tick();
    error_ = error;
    // If the fit stays poor while the relaxation is at its limit, the steps are too long.
    const double least_gain = relaxation_limit_ > late_relaxation_limit ? least_progress : 0;
    const bool poor = proximity > epsilon_ && time_ >= momentum_ramp && change < least_gain;
    if (poor && scheduled_relaxation() == relaxation_limit_) {
      relaxation_limit_ =
          std::max(relaxation_limit_ * std::pow(fastest_fall, tick()), least_relaxation_limit);
    }
    const double wanted = std::exp(integral_gain * error + proportional_gain * change);
    const double factor =
        std::clamp(wanted, fastest_fall, fastest_rise) * (time_ >= duration ? overtime_fall : 1);
    weight_ = std::max(weight_ * std::pow(factor, tick()), 1e-15 * scale_);
  }

  std::function<void(double)> set_relaxation_;
  std::unique_ptr<ProximalMap> map_;
  double epsilon_;
  double pace_;
  /// The size s of a typical pixel.
  double scale_;
  /// The weight μ of the criterion against the data.
  double weight_;
  double time_ = 0;
  /// The controller's error after the last pass.
  double error_ = 0;
  double relaxation_limit_ = first_relaxation_limit;
  Vector previous_;
  StallWatch stall_{patience};
};

}  // namespace

std::unique_ptr<Steering> automatic_steering(LinearAlgorithm& algorithm, const Criterion& criterion,
                                             double epsilon) {
  return std::make_unique<AutomaticSteering>(
      algorithm, algorithm.system().typical_solution_value(algorithm.data()), criterion, epsilon);
}

std::unique_ptr<Steering> automatic_steering(RelaxedAlgorithm& algorithm,
                                             const Criterion& criterion, double epsilon) {
  return std::make_unique<AutomaticSteering>(algorithm, algorithm.typical_value(), criterion,
                                             epsilon);
}

}  // namespace suptomo
