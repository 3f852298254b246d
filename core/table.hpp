#pragma once

#include <suptomo/types.hpp>

namespace suptomo {

/// Numbers as they come from a file: in double precision, and perhaps not finite.
using Table = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

}  // namespace suptomo
