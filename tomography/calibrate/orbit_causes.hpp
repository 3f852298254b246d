#pragma once

#include <suptomo/corrections.hpp>

#include "tomography/sinogram/row_source.hpp"

namespace suptomo {

/// Gives a warning if a volume's data fit clearly better with the source's plane at another row, or
/// with each view moved. If `is_axis_doubted`, a cure that amounts to another axis is passed over.
std::optional<Warning> find_orbit_cause(const RowSource& source, bool may_be_negative,
                                        bool is_axis_doubted);

}  // namespace suptomo
