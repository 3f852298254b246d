#pragma once

#include "runs/input/opened_scan.hpp"

namespace suptomo {

/// Gives the scan after the phase retrieval that its request asks for, if any. That takes whole
/// views, so the rows are kept in a scratch file. `stored_rows` are those that the views have.
/// Throws InputError unless all or none of the four flags are given.
RowSource with_phase_retrieved(RowSource measured, Range stored_rows, const OpenedScan& scan);

}  // namespace suptomo
