#pragma once

#include <chrono>
#include <suptomo/superiorize.hpp>

#include "solvers/divergence.hpp"

namespace suptomo {

/// Does everything in a run but its mathematics: measuring, reporting, checkpoints and the stop.
class Supervisor {
 public:
  /// All arguments must outlive this.
  Supervisor(Algorithm& algorithm, Steering& steering, Proximity& proximity,
             const Stopping& stopping, const Monitor& monitor);

  /// Gives the first iterate, or the one to resume from.
  Vector start();
  /// Looks at the next iterate. Gives the summary, if that is the last.
  std::optional<Summary> check(Vector& x);

 private:
  [[nodiscard]] bool measure_anyway() const;
  double measure(const Vector& x);
  std::optional<Status> decide(const Iteration& iteration);
  [[nodiscard]] double seconds() const;
  void keep_state(const Archive& archive, Vector& x);

  Algorithm& algorithm_;
  Steering& steering_;
  Proximity& proximity_;
  const Stopping& stopping_;
  const Monitor& monitor_;
  DivergenceWatch divergence_{stopping_.epsilon};
  std::int64_t next_ = 0;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  double earlier_seconds_ = 0;
};

}  // namespace suptomo
