#pragma once

// How far along z the rays of any orbit reach.

#include "tomography/sinogram/row_source.hpp"

namespace suptomo {

/// Gives the least and the greatest z that the rays have within the circle that fills a grid.
std::pair<double, double> heights_reached(const Acquisition& geometry, const Grid& plane);

/// Gives the slices to add above a grid and below it. At an end that the object is seen to pass,
/// these are all that the rays reach.
std::pair<int, int> slices_beyond(const RowSource& source, const VolumeGrid& grid);

}  // namespace suptomo
