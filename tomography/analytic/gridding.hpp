#pragma once

#include "projector/patch.hpp"
#include "tomography/analytic/view_filter.hpp"

namespace suptomo {

/// Says whether gridding can do this back-projection, and in at most half the time of a sum for
/// each pixel. The answer is the same on every processor.
bool gridding_pays(const ScanGeometry& geometry, const Patch& patch, const ViewFilter& filter);

/// Filters and back-projects weighted parallel views, which are the table's columns.
Vector back_project_by_gridding(const ScanGeometry& geometry, const Patch& patch,
                                const Eigen::ArrayXXf& views, const ViewFilter& filter);

}  // namespace suptomo
