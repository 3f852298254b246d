#pragma once

// Moving each view to where it should be. All methods then see an ideal scan.

#include "tomography/sinogram/row_source.hpp"

namespace suptomo {

/// A row for each view: the rays and the rows by which the object appears further on than it
/// should.
using Shifts = Eigen::Array<double, Eigen::Dynamic, 2>;

/// Reads whole views of any source. That of a single row may have no reader for them.
std::function<Vector(int view)> whole_views(const RowSource& source);

/// Gives the source with its views moved back. What comes from beyond the detector repeats its edge
/// and has no counts, so that a fit gives it no weight.
RowSource with_shifts_undone(RowSource source, const Shifts& shifts);

}  // namespace suptomo
