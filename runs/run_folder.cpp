#include "runs/run_folder.hpp"

#include "core/require.hpp"
#include "io/formats/formats.hpp"
#include "io/picture.hpp"
#include "runs/run_page.hpp"
#include "runs/version.hpp"

namespace suptomo {

Path slice_folder(const Recording& recording, int slice) {
  return recording.folder / "slices" / fmt::format("{:05}", slice);
}

Json checkpoint_identity(const Path& folder) {
  try {
    Json identity = parse_checkpoint(read_file(folder / "checkpoint.bin")).identity;
    return identity.is_object() ? identity : Json::object();
  } catch (const InputError&) {
    return Json::object();
  }
}

RunFolder::RunFolder(const Recording& recording, Json identity)
    : recording_(recording), identity_(std::move(identity)) {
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
    const std::string bytes = read_file(checkpoint_file());
    return naming(checkpoint_file(), [&] {
      SavedRun found = parse_checkpoint(bytes);
      require_same_run(found.identity);
      return found;
    });
  } catch (const InputError&) {
    if (recording_.resume == Resume::strictly) {
      throw;
    }
    return std::nullopt;
  }
}

void RunFolder::require_same_run(Json found) const {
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

std::string RunFolder::stamped_bytes(SavedRun& run) const {
  run.identity = identity_;
  run.identity["code"] = solver_code;
  return checkpoint_bytes(run);
}

void RunFolder::write_checkpoint(SavedRun& run) const {
  write_file(checkpoint_file(), stamped_bytes(run));
}

void RunFolder::write_iterate(int number, const Array& image) const {
  write_array(recording_.folder / "iterates" / fmt::format("{:06}.npy", number), image);
}

void RunFolder::write_results(const RunResults& results, Json& record, SavedRun* unfinished) const {
  const Array& image = results.image;
  const Path& folder = recording_.folder;
  const std::string image_bytes = npy_bytes(image);
  record["image_checksum"] = checksum(image_bytes);
  FileSet files;
  if (unfinished != nullptr) {
    files.add(checkpoint_file(), stamped_bytes(*unfinished));
  }
  files.add(folder / "image.npy", image_bytes);
  const Window window = recording_.window ? *recording_.window : automatic_window(image.values);
  files.add(folder / "image.png", png_bytes(to_picture(image, window)));
  if (recording_.tiff) {
    add_tiff(files, folder / "image.tif", 1, [&](Index /*page*/) { return image; });
  }
  files.add(folder / "history.csv", history_csv(results.history, results.proximity_name));
  if (recording_.page) {
    const std::optional<ShownValues> residual =
        results.residual ? std::optional(shown_residual(*results.residual)) : std::nullopt;
    files.add(folder / "report.html",
              run_page(record, {shown_image(image), window, residual, results.history}));
  }
  files.add(folder / "run.json", to_text(record));
  files.commit();
  if (unfinished == nullptr) {
    std::error_code ignored;
    std::filesystem::remove(checkpoint_file(), ignored);
  }
}

}  // namespace suptomo
