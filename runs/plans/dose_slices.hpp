#pragma once

// The dose of a case that has a grid: on slices of a page, and as a volume.

#include "io/drawing/html_page.hpp"
#include "runs/plans/plan_case.hpp"

namespace suptomo {

/// Shows slices through the target, with isodose lines and the structures' outlines. It shows
/// nothing if the case has no grid.
void show_dose_slices(HtmlPage& page, const PlanCase& planned, const Vector& dose);

void add_dose_nrrd(FileSet& files, const Path& file, const DoseGrid& grid, const Vector& dose);

}  // namespace suptomo
