#pragma once

// checkpoint.bin: the line "suptomo checkpoint FORMAT CHECKSUM", then CBOR.

#include <suptomo/superiorize.hpp>

#include "runs/history.hpp"
#include "runs/json.hpp"

namespace suptomo {

struct SavedRun {
  /// The problem and the parameters that the checkpoint belongs to.
  Json identity;
  Checkpoint checkpoint;
  History history;
  /// What was decided before the first iteration, such as ε and the reason for it. A checkpoint may
  /// lack this, and one that was written right after the decision holds nothing else.
  Json decided = Json::object();
};

std::string checkpoint_bytes(const SavedRun& run);
SavedRun parse_checkpoint(std::string_view bytes);

}  // namespace suptomo
