#include <suptomo/solvers.hpp>

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "solvers/algorithms/system.hpp"
#include "solvers/steering/stall.hpp"

namespace suptomo {
namespace {

// The schedule. Nothing in it has a unit: weights are fractions of a typical pixel, and time counts
// the passes that ART would need.
constexpr double duration = 90;
// The weight of the proximal step falls. What it is at the end is left in the image as roughness.
constexpr double first_smoothing = 0.03;
constexpr double last_smoothing = 4e-5;
constexpr double smoothing_bend = 2.5;
constexpr double first_relaxation_limit = 0.8;
constexpr double late_relaxation_limit = 0.05;
constexpr double least_progress = 0.015;  // a gain in proximity per pass
constexpr double momentum = 0.87;
constexpr double momentum_ramp = 7;
// A controller sets the criterion's weight μ against the data, so that the proximity meets its aim.
constexpr double aim = 0.99;  // of ε
constexpr double first_weight = 0.15;
constexpr double settling = 3;
constexpr double integral_gain = 1;
constexpr double proportional_gain = 3;
constexpr double fastest_fall = 0.85;
constexpr double fastest_rise = 1.08;
constexpr double overtime_fall = 0.96;
constexpr double bound_decay = 0.99;

class AutomaticSteering final : public Steering {
 public:
  AutomaticSteering(LinearAlgorithm& algorithm, const Criterion& criterion, double epsilon)
      : algorithm_(algorithm),
        map_(criterion.proximal_map()),
        epsilon_(epsilon),
        pace_(algorithm.pace()),
        scale_(algorithm.system().typical_solution_value(algorithm.data())),
        weight_(first_weight * scale_),
        previous_(algorithm.start()) {
    require(map_ != nullptr, "the criterion has no proximal map: use the paper's steering");
  }

  [[nodiscard]] bool needs_proximity() const override { return true; }

  Verdict review(const Iteration& iteration) override {
    const double proximity = iteration.proximity.value_or(0);
    if (iteration.number == 0) {
      return Verdict::may_stop;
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
    algorithm_.set_relaxation(std::min(1.0, scheduled_relaxation() / pace_));
    const auto inertia = static_cast<float>(momentum * std::min(1.0, time_ / momentum_ramp));
    for_chunks(x.size(), [&](Range chunk) {
      const Eigen::Array<float, Eigen::Dynamic, 1, 0, chunk_size> change =
          chunk.of(x) - chunk.of(previous_);
      chunk.of(previous_) = chunk.of(x);
      chunk.of(x) += inertia * change;
    });
    map_->apply(x, weight_ * algorithm_.relaxation() * pace_);

    // A summable bound on the whole perturbation keeps the resilience theorem in force.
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
  /// The ratio of the two steps' sizes is μ.
  [[nodiscard]] double scheduled_relaxation() const {
    const double progress = std::pow(std::min(time_ / duration, 1.0), smoothing_bend);
    const double smoothing = first_smoothing * std::pow(last_smoothing / first_smoothing, progress);
    return std::min(relaxation_limit_, smoothing * scale_ / weight_);
  }

  /// An algorithm too slow for the scheduled relaxation gets more passes.
  [[nodiscard]] double tick() const { return std::min(1.0, pace_ / scheduled_relaxation()); }

  void adjust(double proximity) {
    const double error = std::log(std::max(aim * epsilon_, 1e-30) / std::max(proximity, 1e-30));
    const double change = time_ < settling + tick() ? 0 : (error - error_) / tick();
    error_ = error;
    // Long steps ring with momentum, and circle data that no image fits. Then the fit stays poor
    // although the weight is falling.
    const double least_gain = relaxation_limit_ > late_relaxation_limit ? least_progress : 0;
    const bool poor = proximity > epsilon_ && time_ >= momentum_ramp && change < least_gain;
    if (poor && scheduled_relaxation() == relaxation_limit_) {
      relaxation_limit_ = std::max(relaxation_limit_ * std::pow(fastest_fall, tick()), 1e-4);
    }
    const double wanted = std::exp(integral_gain * error + proportional_gain * change);
    const double factor =
        std::clamp(wanted, fastest_fall, fastest_rise) * (time_ >= duration ? overtime_fall : 1);
    weight_ = std::max(weight_ * std::pow(factor, tick()), 1e-15 * scale_);
  }

  LinearAlgorithm& algorithm_;
  std::unique_ptr<ProximalMap> map_;
  double epsilon_;
  double pace_;
  double scale_;
  double weight_;  ///< μ
  double time_ = 0;
  double error_ = 0;
  double relaxation_limit_ = first_relaxation_limit;
  Vector previous_;
  StallWatch stall_{50};
};

}  // namespace

std::unique_ptr<Steering> automatic_steering(LinearAlgorithm& algorithm, const Criterion& criterion,
                                             double epsilon) {
  require_nonnegative("epsilon", epsilon);
  return std::make_unique<AutomaticSteering>(algorithm, criterion, epsilon);
}

}  // namespace suptomo
