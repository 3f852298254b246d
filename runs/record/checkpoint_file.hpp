#pragma once

// checkpoint.bin: the line "suptomo checkpoint FORMAT CHECKSUM", then CBOR.

#include <suptomo/superiorize.hpp>

#include "runs/json.hpp"
#include "runs/record/history.hpp"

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

/// Stages the file, without a copy of the arrays.
void add_checkpoint(FileSet& files, const Path& file, const SavedRun& run);
/// The bytes are given up early, because a volume's are many.
SavedRun parse_checkpoint(std::string file);

}  // namespace suptomo
