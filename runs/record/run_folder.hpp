#pragma once

#include "runs/record/checkpoint_file.hpp"
#include "runs/record/image_form.hpp"
#include "runs/record/run_record.hpp"
#include "runs/watcher.hpp"

namespace suptomo {

/// Gives the folder of one slice of a stack, and that of the slab which begins at a slice.
Path slice_folder(const Recording& recording, int slice);
Path slab_folder(const Recording& recording, Index first_slice);

/// Gives the recording of a part, in that folder. Only the whole has a page and formats other than
/// NumPy's.
Recording part_recording(Recording whole, Path folder, std::string name);

/// Gives the identity in the folder's checkpoint. It is empty if there is none that can be read.
Json checkpoint_identity(const Path& folder);

/// Adds the image's files, its picture and its page to the files, and publishes them with the
/// record.
void publish_image(FileSet& files, const Recording& recording, const SlicedImage& image,
                   Pictures pictures, std::optional<ShownValues> residual, const History& history,
                   RunRecord& record);

/// What a run ends with.
struct RunResults {
  Vector image;
  /// The residual b − A x, with one row for each view. It is missing if it was not computed.
  std::optional<ShownValues> residual;
  const History& history;
  /// The title of the history's column for the proximity.
  std::string proximity_name;
};

/// The files of one run.
class RunFolder {
 public:
  /// `identity` is that of run_identity(). The recording and the form must outlive this.
  RunFolder(const Recording& recording, Json identity, const ImageForm& form);

  /// Reads the checkpoint to go on from, if the recording asks for one and there is one.
  /// With Resume::strictly, it throws for one that is damaged or belongs to another run.
  [[nodiscard]] std::optional<SavedRun> find_checkpoint(Watcher& watcher) const;
  /// Stamps the run with its identity, and writes it as checkpoint.bin.
  void write_checkpoint(SavedRun& run) const;
  void write_iterate(int number, const Vector& image) const;
  /// Writes all results together, and adds the image's checksum to the record. The checkpoint is
  /// written with them if `unfinished` is not null, and is removed otherwise.
  void write_results(const RunResults& results, RunRecord& record, SavedRun* unfinished) const;

 private:
  [[nodiscard]] Path checkpoint_file() const { return recording_.folder / "checkpoint.bin"; }
  void add_stamped(FileSet& files, SavedRun& run) const;
  void require_same_run(const SavedRun& saved) const;

  const Recording& recording_;
  Json identity_;
  const ImageForm& form_;
};

}  // namespace suptomo
