#pragma once

// Faults of a stack as a list of views. Each shows without a fit. `cuts` are the object_cuts().

#include <suptomo/corrections.hpp>

#include "tomography/sinogram/plane_cuts.hpp"

namespace suptomo {

/// Gives a warning if a volume's axis of rotation lies along the rows, or its views are its rows.
std::optional<Warning> check_axes(const RowSource& source, const std::vector<PlaneCut>& cuts);

/// Gives a warning if some views lack the object that those before and after them show.
std::optional<Warning> check_blank_views(const RowSource& source,
                                         const std::vector<PlaneCut>& cuts);

/// Gives a warning if the last view repeats the first, although the angles end a step earlier.
std::optional<Warning> check_repeated_view(const RowSource& source,
                                           const std::vector<PlaneCut>& cuts);

}  // namespace suptomo
