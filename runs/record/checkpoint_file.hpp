#pragma once

// checkpoint.bin: the line "suptomo checkpoint FORMAT CHECKSUM", then CBOR.

#include "runs/json.hpp"
#include "runs/record/history.hpp"
#include "tomography/procedure.hpp"

namespace suptomo {

struct SavedRun {
  /// The problem and the parameters that the checkpoint belongs to.
  Json identity;
  Checkpoint checkpoint;
  History history;
  /// A checkpoint may lack these, and one that was written right after them holds nothing else.
  Decisions decided{};
  /// The format that it was read in. Format 2 has a new layout for the default method's state.
  int format = 0;
};

/// Stages the file, without a copy of the arrays.
void add_checkpoint(FileSet& files, const Path& file, const SavedRun& run);
/// Gives the format that a file's first line states, or 0 if it is missing or no checkpoint.
int format_of_checkpoint(const Path& file);
/// The bytes are given up early, because a volume's are many.
SavedRun parse_checkpoint(std::string file);

}  // namespace suptomo
