#include "runs/record/arrival.hpp"

#include <fmt/format.h>

namespace suptomo {

void record_arrival(const Arrival& arrival, RunRecord& record) {
  if (arrival.is_unbounded) {
    record.warnings.push_back({"unbounded",
                               "the cost is unbounded, for it falls without end within the bounds: "
                               "check its signs, add a bound, or give --lower and --upper"});
    return;
  }
  record.steered_objective = arrival.steered_objective;
  if (arrival.rounds > 0 && (arrival.steered_objective || arrival.was_finished)) {
    record.steered_passes = arrival.steered_iterations;
    record.reached_by = arrival.was_finished ? "primal-dual" : "superiorization";
  }
  if (!arrival.gap) {
    return;
  }
  record.gap = std::isfinite(*arrival.gap) ? arrival.gap : std::nullopt;
  record.multipliers = record.lower_bound ? arrival.multipliers : Vector();
  if (*arrival.gap > tolerable_gap) {
    const bool may_finish = record.parameters().value("method", "") == "auto" &&
                            !record.parameters().contains("steering-only");
    record.warnings.push_back(
        {"optimum",
         fmt::format("the objective {:.6g} may be far from the optimum, {}: {}",
                     record.objective.value_or(NAN),
                     record.lower_bound ? fmt::format("which is only proved to be at least {:.6g}",
                                                      record.lower_bound.value_or(NAN))
                                        : "on which no bound was proved",
                     may_finish ? "give a larger --steered-iterations and --max-iterations"
                                : "leave out --steering-only and --method, or steer for longer")});
  }
}

}  // namespace suptomo
