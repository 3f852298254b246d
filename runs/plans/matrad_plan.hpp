#pragma once

#include "runs/plans/plan_case.hpp"

namespace suptomo {

/// Reads a case of matRad, with its own goals or with those of the request's prescription.
PlanCase load_matrad_case(const PlanRequest& request, Watcher& watcher);

}  // namespace suptomo
