#include "solvers/supervisor.hpp"

#include "core/require.hpp"

namespace suptomo {

Supervisor::Supervisor(Algorithm& algorithm, Steering& steering, Proximity& proximity,
                       const Stopping& stopping, const Monitor& monitor)
    : algorithm_(algorithm),
      steering_(steering),
      proximity_(proximity),
      stopping_(stopping),
      monitor_(monitor) {
  stopping.validate();
}

Vector Supervisor::start() {
  Vector x = algorithm_.start();
  if (monitor_.resume != nullptr) {
    keep_state(Archive::restoring(*monitor_.resume), x);
    require_within("the checkpoint's iteration", static_cast<double>(next_), 0, 2e9);
  }
  return x;
}

std::optional<Summary> Supervisor::check(Vector& x) {
  Iteration iteration{.number = static_cast<int>(next_), .image = x};
  if (measure_anyway() ||
      (!steering_.is_under_way() && proximity_.lower_bound(x) <= stopping_.epsilon)) {
    iteration.proximity = measure(x);
  }
  iteration.checkpoint = [&] {
    Checkpoint checkpoint;
    keep_state(Archive::saving(checkpoint), x);
    return checkpoint;
  };
  const std::optional<Status> status = decide(iteration);
  ++next_;
  if (!status) {
    return std::nullopt;
  }
  return Summary{.status = *status,
                 .iterations = iteration.number,
                 .trials = steering_.trials(),
                 .proximity = iteration.proximity ? *iteration.proximity : measure(x),
                 .seconds = seconds(),
                 .epsilon = stopping_.epsilon};
}

/// Says whether to measure the proximity even if its bound rules out a stop. That is done often
/// enough for a smooth curve, and too seldom to cost anything.
bool Supervisor::measure_anyway() const {
  const std::int64_t usual = next_ < 100 ? 1 : next_ < 1000 ? 10 : 50;
  return steering_.needs_proximity() || next_ % (steering_.is_under_way() ? 50 : usual) == 0;
}

double Supervisor::measure(const Vector& x) {
  const double value = proximity_.value(x);
  require(!std::isnan(value) && (std::isfinite(value) || x.allFinite()),
          "the image overflowed by iteration {}: scale the data, or take smaller steps", next_);
  require(steering_.is_under_way() || !divergence_.diverges(value),
          "the run diverges, for its proximity has risen steadily to {:.3g} by iteration {}: take "
          "smaller steps, or a smaller relaxation",
          value, next_);
  return value;
}

std::optional<Status> Supervisor::decide(const Iteration& iteration) {
  if (monitor_.callback && !monitor_.callback(iteration)) {
    return Status::interrupted;
  }
  const Steering::Verdict verdict = steering_.review(iteration);
  const bool compatible = iteration.proximity && *iteration.proximity <= stopping_.epsilon &&
                          verdict != Steering::Verdict::unfinished;
  if (verdict == Steering::Verdict::converged) {
    return Status::converged;
  }
  if (compatible && verdict != Steering::Verdict::go_on) {
    return Status::compatible;
  }
  if (verdict == Steering::Verdict::stalled) {
    return Status::stalled;
  }
  if (iteration.number >= stopping_.max_iterations) {
    return compatible ? Status::compatible : Status::iteration_limit;
  }
  return std::nullopt;
}

double Supervisor::seconds() const {
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started_;
  return earlier_seconds_ + elapsed.count();
}

void Supervisor::keep_state(const Archive& archive, Vector& x) {
  const double now = seconds();
  double kept = now;
  archive.keep("seconds", kept);
  earlier_seconds_ += kept - now;
  archive.keep("iteration", next_);
  archive.keep("image", x);
  algorithm_.keep_state(archive);
  steering_.keep_state(archive);
}

void Stopping::validate() const {
  require_nonnegative("epsilon", epsilon);
  require_within("max-iterations", max_iterations, 0, 2e9);
}

std::string_view to_string(Status status) {
  constexpr std::array<std::string_view, 5> names = {"compatible", "converged", "iteration-limit",
                                                     "stalled", "interrupted"};
  return names.at(static_cast<std::size_t>(status));
}

}  // namespace suptomo
