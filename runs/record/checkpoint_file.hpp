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
/// Says whether a file begins as a checkpoint of format 1 does.
bool is_checkpoint_of_format_1(const Path& file);
/// The bytes are given up early, because a volume's are many.
SavedRun parse_checkpoint(std::string file);

}  // namespace suptomo
