#pragma once

#include <suptomo/superiorize.hpp>

namespace suptomo {

/// Says whether a fit's checkpoint is of format 1, which has one layout for slices and one for
/// volumes.
bool has_earlier_layout(const Checkpoint& checkpoint);

/// Puts what such a checkpoint holds into `fresh`, the state of a fit that has just been made.
Checkpoint from_earlier_layout(const Checkpoint& earlier, Checkpoint fresh);

}  // namespace suptomo
