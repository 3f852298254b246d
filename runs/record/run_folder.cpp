#include "runs/record/run_folder.hpp"

#include "core/require.hpp"
#include "runs/page/run_page.hpp"
#include "runs/record/earlier_files.hpp"
#include "runs/record/identity.hpp"
#include "runs/version.hpp"

namespace suptomo {

Path slice_folder(const Recording& recording, int slice) {
  return recording.folder / "slices" / fmt::format("{:05}", slice);
}

Path slab_folder(const Recording& recording, Index first_slice) {
  return recording.folder / "slabs" / fmt::format("{:05}", first_slice);
}

Recording part_recording(Recording whole, Path folder, std::string name) {
  whole.folder = std::move(folder);
  whole.name = std::move(name);
  whole.resume = whole.resume == Resume::never ? Resume::if_matching : Resume::if_same_run;
  whole.formats = {};
  whole.page = false;
  return whole;
}

Json checkpoint_identity(const Path& folder) {
  try {
    Json identity = parse_checkpoint(read_file(folder / "checkpoint.bin")).identity;
    return identity.is_object() ? identity : Json::object();
  } catch (const InputError&) {
    return Json::object();
  }
}

void publish_image(FileSet& files, const Recording& recording, const SlicedImage& image,
                   Pictures pictures, std::optional<ShownValues> residual, const History& history,
                   RunRecord& record) {
  add_image_files(files, recording.folder, recording.formats, image, record);
  files.add(recording.folder / "image.png", pictures.png);
  if (const Json shifts = record.input.value("shifts", Json::array());
      recording.page && !shifts.empty()) {
    std::string text = "view,rays,rows\n";
    for (const Json& line : shifts) {
      text += fmt::format("{},{:.4f},{:.4f}\n", line[0].get<Index>(), line[1].get<double>(),
                          line[2].get<double>());
    }
    files.add(recording.folder / "shifts.csv", text);
  }
  if (recording.page) {
    files.add(recording.folder / "report.html",
              run_page(record, {std::move(pictures.values), pictures.window, std::move(residual),
                                history}));
  }
  publish_run(files, recording.folder, record);
}

RunFolder::RunFolder(const Recording& recording, Json identity, const ImageForm& form)
    : recording_(recording), identity_(std::move(identity)), form_(form) {
  identity_["parameters"].erase("max-iterations");  // A run may be resumed to go on for longer.
}

std::optional<SavedRun> RunFolder::find_checkpoint(Watcher& watcher) const {
  std::error_code ignored;
  if (recording_.resume == Resume::never || !exists(checkpoint_file(), ignored)) {
    if (recording_.resume == Resume::strictly) {
      watcher.note(fmt::format("{} does not exist, so the run starts from the beginning",
                               checkpoint_file().string()));
    }
    return std::nullopt;
  }
  try {
    std::string bytes = read_file(checkpoint_file());
    return naming(checkpoint_file(), [&] {
      SavedRun found = parse_checkpoint(std::move(bytes));
      require_same_run(found);
      return found;
    });
  } catch (const InputError&) {
    if (recording_.resume == Resume::strictly) {
      throw;
    }
    return std::nullopt;
  }
}

void RunFolder::require_same_run(const SavedRun& saved) const {
  Json found = saved.identity;
  // In format 1 a volume's weights were made in another way. Its line integrals are the same.
  if (saved.format == 1 && found["geometry"].contains("slices") &&
      found.contains("counts_checksum")) {
    found["counts_checksum"] = identity_.value("counts_checksum", "");
  }
  if (saved.format == 1) {
    leave_criterion_open(found, identity_);
  }
  // Only a user may choose to go on from what other code began.
  const bool same_code = found["code"] == solver_code;
  found.erase("code");
  const Json differences = Json::diff(found, identity_);
  const std::string where =
      differences.empty() ? "/code" : differences.front().at("path").get<std::string>();
  require(differences.empty() && (same_code || recording_.resume != Resume::if_matching),
          "is of other {}: give the data and flags of that run, or leave out --resume",
          where == "/input_checksum" ? "data" : "settings (" + where.substr(1) + " differs)");
}

void RunFolder::add_stamped(FileSet& files, SavedRun& run) const {
  run.identity = identity_;
  run.identity["code"] = solver_code;
  add_checkpoint(files, checkpoint_file(), run);
}

void RunFolder::write_checkpoint(SavedRun& run) const {
  FileSet files;
  add_stamped(files, run);
  files.commit();
}

void RunFolder::write_iterate(int number, const Vector& image) const {
  FileSet files;
  add_npy(files, recording_.folder / "iterates" / fmt::format("{:06}.npy", number),
          form_.saved(image));
  files.commit();
}

void RunFolder::write_results(const RunResults& results, RunRecord& record,
                              SavedRun* unfinished) const {
  FileSet files;
  if (unfinished != nullptr) {
    add_stamped(files, *unfinished);
    unfinished->checkpoint = {};
  }
  files.add(recording_.folder / "history.csv",
            history_csv(results.history, results.proximity_name));
  Pictures pictures = form_.pictures(results.image, recording_.window);
  publish_image(files, recording_, form_.saved(results.image), std::move(pictures),
                results.residual, results.history, record);
}

}  // namespace suptomo
