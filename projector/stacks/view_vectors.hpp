#pragma once

// A geometry as users of other programs give it: a line of numbers for each view. Twelve are the
// source or the rays' direction, the middle of the detector, the step to the next ray and the step
// to the next row. A slice has six, without z and the rows.

#include "core/table.hpp"
#include "projector/stacks/acquisition.hpp"

namespace suptomo {

/// Gives the acquisition of these lines, on a detector of this shape. It is a circle if they are
/// one. Throws InputError, with the line, if one of them is degenerate.
Acquisition from_vectors(const Table& lines, Shape detector, bool has_source);

/// Gives the lines of a flat detector: twelve numbers each if the rays cross the slices or if
/// `in_space`, and else six.
Table to_vectors(const Acquisition& geometry, bool in_space = false);

/// Throws InputError, with the line, if a free view's detector does not face the grid at all.
void require_views_of(const Acquisition& geometry, const VolumeGrid& grid);

}  // namespace suptomo
