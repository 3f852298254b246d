#pragma once

// The superiorization loop and its parts. Nothing here knows of CT or of total variation.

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
  static Archive saving(Checkpoint& to) { return {&to, nullptr}; }
  static Archive restoring(const Checkpoint& from) { return {nullptr, &from}; }

  /// The array must have its size already.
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
  [[nodiscard]] virtual Vector start() const = 0;
  /// x = P x
  virtual void apply(Vector& x) = 0;
  /// For interleaved steering: applying all blocks in turn is apply().
  [[nodiscard]] virtual int blocks() const { return 1; }
  virtual void apply_block(Vector& x, int /*block*/) { apply(x); }
};

/// How far a point is from fitting the data.
class Proximity {
 public:
  virtual ~Proximity() = default;
  virtual double value(const Vector& x) = 0;
  /// Never above value(x), and worth having if it is much cheaper.
  virtual double lower_bound(const Vector& /*x*/) { return 0; }
};

/// x = argmin ½ ‖u − x‖² + weight φ(u), or a warm-started approximation of it.
class ProximalMap : public virtual Stateful {
 public:
  virtual void apply(Vector& x, double weight) = 0;
};

/// The step sizes γ_ℓ = first_step × decay^ℓ of one perturbation.
struct StepSizes {
  int steps = 1;
  double first_step = 1;
  double decay = 1;
  std::int64_t unused = 0;     ///< the least ℓ that is not used up
  bool accepted_count = true;  ///< whether an accepted trial uses up its ℓ too

  /// Of the trial that follows so many accepted and rejected ones.
  [[nodiscard]] double at(int accepted, std::int64_t rejected) const;
};

/// The criterion φ: lower is better.
class Criterion {
 public:
  virtual ~Criterion() = default;
  /// Infinite outside the domain.
  [[nodiscard]] virtual double value(const Vector& x) const = 0;
  /// The partial derivatives, with 0 where one does not exist. `result` has the size of x.
  virtual void gradient(const Vector& x, Vector& result) const = 0;

  /// A convex criterion's first acceptable trial is found by bisection.
  [[nodiscard]] virtual bool convex() const { return false; }
  /// Null if there is none. Proximal and automatic steering need one.
  [[nodiscard]] virtual std::unique_ptr<ProximalMap> proximal_map() const { return nullptr; }
  /// An optional shortcut through the paper's steering: all the steps from x, each the first trial
  /// that is not above value(x). Gives how many trials were rejected, or nothing if it did nothing.
  virtual std::optional<std::int64_t> steer(Vector& /*x*/, const StepSizes& /*sizes*/) const {
    return std::nullopt;
  }
};

/// What is known of the iterate x^k.
struct Iteration {
  int number = 0;
  const Vector& image;
  /// Not measured at every iteration, if a cheap bound shows it to be above ε.
  std::optional<double> proximity{};
  /// Takes a checkpoint at this iterate.
  std::function<Checkpoint()> checkpoint{};
};

/// What perturbs the iterates.
class Steering : public virtual Stateful {
 public:
  enum class Verdict {
    may_stop,   ///< as soon as the proximity is at most ε
    go_on,      ///< even if it is
    converged,  ///< done, whatever ε is
    stalled,    ///< ε is out of reach
    unfinished  ///< Go on, and do not count an iteration limit that strikes now as a success.
  };

  /// Called before each application of the algorithm, or before each block if interleaved.
  virtual void perturb(Vector& x) = 0;
  [[nodiscard]] virtual bool interleaved() const { return false; }
  /// Sees each iterate before the loop decides whether to stop.
  virtual Verdict review(const Iteration& /*iteration*/) { return Verdict::may_stop; }
  /// Whether review() needs the proximity of every iterate.
  [[nodiscard]] virtual bool needs_proximity() const { return false; }
  /// How many step sizes γ_ℓ have been used up.
  [[nodiscard]] virtual std::int64_t trials() const { return 0; }
};

enum class Status { compatible, converged, iteration_limit, stalled, interrupted };
std::string_view to_string(Status status);

struct Summary {
  Status status = Status::compatible;
  int iterations = 0;
  std::int64_t trials = 0;
  double proximity = 0;
  double seconds = 0;
  /// The ε that the run aimed at, if any.
  std::optional<double> epsilon{};
  /// Of the exact method: no ε-compatible image with pixels from 0 to `pixel_bound` has less TV.
  std::optional<double> lower_bound{};
  std::optional<double> pixel_bound{};

  [[nodiscard]] bool succeeded() const {
    return status == Status::compatible || status == Status::converged;
  }
};

struct Result {
  Vector image;
  Summary summary;
};

struct Monitor {
  /// Sees every iterate, x^0 and the last included. Returning false interrupts the run.
  std::function<bool(const Iteration&)> callback{};
  /// Go on from here, with the same parts and options as before.
  const Checkpoint* resume = nullptr;
};

struct Stopping {
  double epsilon = 0;
  int max_iterations = 20'000;

  void validate() const;
};

/// The loop: x^{k+1} = P(perturbed x^k), up to the first iterate whose proximity is at most ε.
Result superiorize(Algorithm& algorithm, Steering& steering, Proximity& proximity,
                   const Stopping& stopping, const Monitor& monitor = {});

enum class StepKind {
  paper,     ///< trials along a nonascending direction
  restarts,  ///< the same; ℓ goes back to r at the r-th restart
  proximal   ///< steps of the proximal map, no longer than γ_ℓ
};

/// What makes ℓ count up, besides a rejected trial.
enum class StepCounting { every_step, every_iteration, rejections_only };

/// The defaults are those of the paper's main run.
struct SuperiorizeOptions {
  int steering_steps = 20;  ///< N
  double epsilon = 0;
  int max_iterations = Stopping{}.max_iterations;
  double step_decay = 0.99995;  ///< a, in γ_ℓ = first_step × a^ℓ
  double first_step = 1;
  StepKind steering = StepKind::paper;
  int restart_every = 500;  ///< iterations
  StepCounting counting = StepCounting::every_step;
  /// Steer before each block of the algorithm, rather than before all of them.
  bool interleave = false;

  void validate() const;
};

/// The criterion must outlive the steering.
std::unique_ptr<Steering> make_steering(const Criterion& criterion,
                                        const SuperiorizeOptions& options);
SUPTOMO_KEEPS_A_REFERENCE inline std::unique_ptr<Steering> make_steering(
    const Criterion&& criterion, const SuperiorizeOptions& options) {
  return make_steering(criterion, options);
}

/// The superiorized version of an algorithm, as the paper gives it.
Result superiorize(Algorithm& algorithm, const Criterion& criterion, Proximity& proximity,
                   const SuperiorizeOptions& options, const Monitor& monitor = {});

}  // namespace suptomo
