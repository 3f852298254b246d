#pragma once

#include "runs/record/run_record.hpp"
#include "solvers/inequalities/problem.hpp"

namespace suptomo {

/// Puts in a record how a run came to its objective, with a warning if that may be far from the
/// optimum. The record has its objective and its bound already.
void record_arrival(const Arrival& arrival, RunRecord& record);

}  // namespace suptomo
