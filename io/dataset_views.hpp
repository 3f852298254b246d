#pragma once

// Arrays that show another one in a different way, and read from it when they are read.

#include "io/dataset.hpp"

namespace suptomo {

/// Shows only these indices along an axis.
DatasetPointer select_frames(DatasetPointer whole, int axis, std::vector<Index> frames);

/// Shows only the indices from `first` on along an axis, `count` of them.
DatasetPointer select_range(DatasetPointer whole, int axis, Index first, Index count);

/// Shows a stack whose axis k is the stored one's axis order[k].
DatasetPointer reorder_axes(DatasetPointer stored, const std::vector<int>& order);

/// Shows an axis from its last index to its first.
DatasetPointer reverse_axis(DatasetPointer stored, int axis);

/// Shows an array without one of its axes, whose length is 1.
DatasetPointer drop_axis(DatasetPointer stored, int axis);

/// Shows the values with a number added, which makes them of another type.
DatasetPointer offset_values(DatasetPointer stored, std::string type, double offset);

/// Shows the means of blocks, which have factors[k] values along axis k. Values that fill no block
/// are dropped.
DatasetPointer bin_values(DatasetPointer fine, const std::vector<Index>& factors);

/// Copies a slab whose axis k is axis order[k] of the one in `stored`. `count` is the result's.
void copy_reordered(const double* stored, const std::vector<Index>& count,
                    const std::vector<int>& order, double* values);

/// Exchanges the axes of a table, or those two of a stack along which its slices do not lie.
DatasetPointer transpose_sinograms(const DatasetPointer& data, int slice_axis);

}  // namespace suptomo
