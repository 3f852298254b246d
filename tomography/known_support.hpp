#pragma once

// Where the object is known to lie, from the pipeline's examination to a part's unknowns.

#include "tomography/pipeline.hpp"

namespace suptomo {

/// Checks the method's mask against the grid, or finds its disc from the cuts. Either can tell the
/// scan more: that it needs no margin, or what its one material is. Throws InputError.
void take_support(ExaminedScan& scan, const std::vector<PlaneCut>& cuts);

/// Warns if a part's shadows reach beyond those of the support.
std::optional<Warning> check_support(const ExaminedScan& scan, const ScanPart& part);

/// Gives the Constraints::support of a part whose unknowns fill the region.
Vector support_of(const ExaminedScan& scan, const ScanPart& part, const FitRegion& region);

}  // namespace suptomo
