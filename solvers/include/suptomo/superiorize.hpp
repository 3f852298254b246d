#pragma once

// The superiorization loop and its parts. Nothing here knows of CT or of total variation.
//
// A basic algorithm P only fits the data. Between its iterations, a steering perturbs the iterate
// toward a lower value of a criterion φ. A proximity function says when the data fit well enough:
//
//     x⁰ ──► proximity ≤ ε? ──no──► Steering::perturb ──► Algorithm::apply ──┐
//                 ▲   └──yes──► result                                       │
//                 └──────────────────────────────────────────────────────────┘

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <suptomo/types.hpp>

/// Marks the overloads that catch a temporary where a part keeps a reference. They work as before,
/// so that older programs still compile, but the compiler warns.
#define SUPTOMO_KEEPS_A_REFERENCE \
  [[deprecated("a reference to this temporary is kept: put it in a variable that lives longer")]]

namespace suptomo {

/// All that a run needs to go on, bit for bit, from where it was.
struct Checkpoint {
  std::map<std::string, Vector> arrays;
  std::map<std::string, double> numbers;
};

/// Saves a part's state to a checkpoint, or restores it: one list of keep() calls does both.
class Archive {
 public:
  /// These two make an archive that writes to a checkpoint, or reads from one.
  static Archive saving(Checkpoint& to) { return {&to, nullptr}; }
  static Archive restoring(const Checkpoint& from) { return {nullptr, &from}; }

  /// Saves or restores one value under a name. An array must have its size already. Restoring
  /// throws InputError if the name is missing or the size differs.
  void keep(const std::string& name, Vector& array) const;
  void keep(const std::string& name, double& number) const;
  void keep(const std::string& name, std::int64_t& number) const;

 private:
  Archive(Checkpoint* to, const Checkpoint* from) : to_(to), from_(from) {}

  Checkpoint* to_;
  const Checkpoint* from_;
};

/// A part that remembers something from one iteration to the next lists it here.
class Stateful {
 public:
  virtual ~Stateful() = default;
  virtual void keep_state(const Archive& /*archive*/) {}
};

/// The basic algorithm P, which only fits the data.
class Algorithm : public virtual Stateful {
 public:
  /// Gives the first iterate x⁰. The loop calls this at the beginning of every run.
  [[nodiscard]] virtual Vector start() const = 0;
  /// Makes one iteration: x = P x.
  virtual void apply(Vector& x) = 0;
  /// Gives the number of parts of an iteration, between which interleaved steering perturbs.
  [[nodiscard]] virtual int blocks() const { return 1; }
  /// Applies one of those parts. Applying all of them in turn must equal apply().
  virtual void apply_block(Vector& x, int /*block*/) { apply(x); }
};

/// Measures how far a point is from fitting the data.
class Proximity {
 public:
  virtual ~Proximity() = default;
  /// Computes the proximity, which is 0 for a perfect fit.
  virtual double value(const Vector& x) = 0;
  /// Computes a value that is never above value(x). While that is above ε the loop can skip
  /// value(), so it is worth having if it is much cheaper.
  virtual double lower_bound(const Vector& /*x*/) { return 0; }
};

/// A criterion's proximal map: a step toward a lower φ that also works where φ has kinks.
class ProximalMap : public virtual Stateful {
 public:
  /// Sets x = argmin ½ ‖u − x‖² + weight φ(u), or an approximation that starts from the last call.
  virtual void apply(Vector& x, double weight) = 0;
  /// Says that the last step was all that the map can do, so that a slightly smaller weight would
  /// have given the same. A search for the best weight passes over such weights.
  [[nodiscard]] virtual bool is_saturated() const { return false; }
};

/// The step sizes γ_ℓ = first_step × decay^ℓ of one perturbation.
struct StepSizes {
  /// The number N of steps to take.
  int steps = 1;
  double first_step = 1;
  double decay = 1;
  /// The least ℓ that is not used up yet.
  std::int64_t unused = 0;
  /// Whether an accepted trial uses up its ℓ too.
  bool accepted_count = true;

  /// Computes the size of the trial that follows so many accepted and rejected ones.
  [[nodiscard]] double at(int accepted, std::int64_t rejected) const;
};

/// The criterion φ: lower is better.
class Criterion {
 public:
  virtual ~Criterion() = default;
  /// Computes φ(x), which is infinite outside the domain.
  [[nodiscard]] virtual double value(const Vector& x) const = 0;
  /// Computes the partial derivatives, with 0 where one does not exist. `result` has the size of x.
  virtual void gradient(const Vector& x, Vector& result) const = 0;

  /// Says whether φ is convex. The first acceptable trial is then found by bisection.
  [[nodiscard]] virtual bool convex() const { return false; }
  /// Says whether φ(x) = ⟨c, x⟩ + Σ w x² for some c and w ≥ 0. Its least value under inequalities
  /// can then be bounded.
  [[nodiscard]] virtual bool is_linear_plus_squares() const { return false; }
  /// Makes a new proximal map, or gives null if there is none. Proximal and automatic steering need
  /// one.
  [[nodiscard]] virtual std::unique_ptr<ProximalMap> proximal_map() const { return nullptr; }
  /// An optional shortcut through the paper's steering. It takes all the steps from x, each the
  /// first trial whose φ is not above value(x), and gives the number of rejected trials. If it
  /// gives nothing, it must leave x as it was, and the loop takes the steps itself.
  virtual std::optional<std::int64_t> steer(Vector& /*x*/, const StepSizes& /*sizes*/) const {
    return std::nullopt;
  }
};

/// What is known of the iterate x^k.
struct Iteration {
  /// The index k.
  int number = 0;
  const Vector& image;
  /// Is missing if it was not measured, because a cheap bound showed it to be above ε.
  std::optional<double> proximity{};
  /// Takes a checkpoint at this iterate. It may only be called while the iterate is being shown.
  std::function<Checkpoint()> checkpoint{};
};

/// Perturbs the iterates. A steering remembers how far its schedule has come, so make a new one for
/// each run.
class Steering : public virtual Stateful {
 public:
  /// What the steering wants the loop to do with an iterate.
  enum class Verdict {
    may_stop,   ///< Stop if the proximity is at most ε.
    go_on,      ///< Go on even then. At the iteration limit, a compatible iterate is a success.
    converged,  ///< Stop with success, whatever the proximity is.
    stalled,    ///< Give up, because ε is out of reach.
    unfinished  ///< Go on. At the iteration limit, not even a compatible iterate is a success.
  };

  /// Moves x. It is called before each application of the algorithm, or of a block if interleaved.
  virtual void perturb(Vector& x) = 0;
  /// Says whether perturb() is to be called before each block.
  [[nodiscard]] virtual bool interleaved() const { return false; }
  /// Sees each iterate before the loop decides whether to stop.
  virtual Verdict review(const Iteration& /*iteration*/) { return Verdict::may_stop; }
  /// Says whether review() needs the proximity of every iterate.
  [[nodiscard]] virtual bool needs_proximity() const { return false; }
  /// Says that the run is not to stop yet, whatever the proximity is. The loop then measures that
  /// only now and then.
  [[nodiscard]] virtual bool is_under_way() const { return false; }
  /// Gives the number of trial steps so far, accepted or not.
  [[nodiscard]] virtual std::int64_t trials() const { return 0; }
};

/// Why a run stopped.
enum class Status {
  compatible,       ///< The proximity is at most ε.
  converged,        ///< The method has met a goal of its own.
  iteration_limit,  ///< It ran out of iterations before either. A checkpoint lets it go on.
  stalled,          ///< The proximity has stopped falling, above ε.
  interrupted       ///< The callback asked for the stop.
};
/// Gives the name that run.json uses, such as "iteration-limit".
std::string_view to_string(Status status);

/// How a run ended.
struct Summary {
  Status status = Status::compatible;
  /// The index k of the last iterate.
  int iterations = 0;
  /// See Steering::trials().
  std::int64_t trials = 0;
  /// The proximity of the last iterate.
  double proximity = 0;
  /// The time spent in the loop, before a checkpoint too.
  double seconds = 0;
  /// The ε that the run aimed at, if any.
  std::optional<double> epsilon{};
  /// The exact method gives these two, and so do inequalities with a linear or quadratic objective.
  /// No compatible x has a criterion below `lower_bound`. If `pixel_bound` is given, that is proved
  /// only for those with no value above it in size.
  std::optional<double> lower_bound{};
  std::optional<double> pixel_bound{};

  /// Says whether the run reached its goal.
  [[nodiscard]] bool succeeded() const {
    return status == Status::compatible || status == Status::converged;
  }
};

/// The last iterate, and how the run ended.
struct Result {
  Vector image;
  Summary summary;
};

/// Lets the caller follow a run, stop it, and resume it.
struct Monitor {
  /// Sees every iterate, x⁰ and the last included. Returning false interrupts the run. Filtered
  /// back-projection has no iterates, and never calls it.
  std::function<bool(const Iteration&)> callback{};
  /// If given, the run goes on from here. The parts and options must be the same as before.
  const Checkpoint* resume = nullptr;
};

/// When the loop ends.
struct Stopping {
  /// An iterate is compatible if its proximity is at most this.
  double epsilon = 0;
  /// There may be no compatible iterate, so every run has a limit.
  int max_iterations = 20'000;

  /// Throws InputError for a value that is out of range.
  void validate() const;
};

/// Runs the loop x^{k+1} = P(perturbed x^k), up to the first iterate whose proximity is at most ε,
/// unless the steering decides otherwise. Throws InputError if the iterates overflow, or if
/// their proximity rises steadily to a hundred times all earlier values.
Result superiorize(Algorithm& algorithm, Steering& steering, Proximity& proximity,
                   const Stopping& stopping, const Monitor& monitor = {});

/// How a steering step is found.
enum class StepKind {
  paper,     ///< Shorter and shorter trials along a nonascending direction, until one is accepted.
  restarts,  ///< The same, but ℓ goes back to r at the r-th restart.
  proximal   ///< A step of the proximal map, cut to the length γ_ℓ.
};

/// What makes ℓ count up, besides a rejected trial.
enum class StepCounting {
  every_step,       ///< Each accepted step, as in the paper.
  every_iteration,  ///< The accepted steps of one iteration together.
  rejections_only   ///< Nothing. The steps are then not summable.
};

/// The paper's steering, and when to stop. The defaults are those of its main run, except for ε.
struct SuperiorizeOptions {
  /// The number N of steps before each iteration. More steps cost time, and end at a lower φ.
  int steering_steps = 20;
  /// These two are those of Stopping.
  double epsilon = 0;
  int max_iterations = Stopping{}.max_iterations;
  /// The factor a in the step sizes γ_ℓ = first_step × a^ℓ, above 0 and below 1. Closer to 1, the
  /// steering lasts longer, and the run ends later at a lower φ.
  double step_decay = 0.99995;
  /// The length γ_0, in the image's unit. Scale it with the data.
  double first_step = 1;
  StepKind steering = StepKind::paper;
  /// The number of iterations between restarts, for StepKind::restarts.
  int restart_every = 500;
  StepCounting counting = StepCounting::every_step;
  /// Steer before each block of the algorithm, rather than before all of them. Where a block has
  /// left the criterion's domain, the steps before the next one are skipped.
  bool interleave = false;

  /// Throws InputError for a value that is out of range.
  void validate() const;
};

/// Makes the paper's steering. The criterion must outlive it.
std::unique_ptr<Steering> make_steering(const Criterion& criterion,
                                        const SuperiorizeOptions& options);
SUPTOMO_KEEPS_A_REFERENCE inline std::unique_ptr<Steering> make_steering(
    const Criterion&& criterion, const SuperiorizeOptions& options) {
  return make_steering(criterion, options);
}

/// Runs the superiorized version of an algorithm, as the paper gives it.
Result superiorize(Algorithm& algorithm, const Criterion& criterion, Proximity& proximity,
                   const SuperiorizeOptions& options, const Monitor& monitor = {});

}  // namespace suptomo
