#include "runs/volume.hpp"

#include <fmt/format.h>

#include "io/drawing/picture.hpp"
#include "io/formats/formats.hpp"
#include "runs/page/run_page.hpp"
#include "runs/page/run_wording.hpp"
#include "runs/record/run_folder.hpp"
#include "runs/version.hpp"

namespace suptomo {
namespace {

/// Adds the volume's arrays. It reads one slice at a time, since a volume need not fit in
/// memory.
void stack_images(FileSet& files, const Recording& recording, const std::vector<int>& slices,
                  Shape shape) {
  const auto page = [&](Index index) {
    check_interruption();
    return read_array(slice_folder(recording, slices[index]) / "image.npy");
  };

  add_stacked_npy(files, recording.folder / "image.npy", shape, static_cast<int>(slices.size()),
                  [&](int index) { return page(index).values; });
  if (recording.tiff) {
    add_tiff(files, recording.folder / "image.tif", std::ssize(slices), page);
  }
}

/// A slice is finished without its history, so a volume does not fail for the lack of one.
History history_if_kept(const Path& folder) {
  try {
    return read_history(folder / "history.csv");
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace

Json volume_record(const std::vector<int>& slices,
                   const std::function<Json(int slice)>& record_of) {
  Json whole = {{"format", record_format},
                {"version", version},
                {"slices", Json::array()},
                {"warnings", Json::array()}};
  double squared_residual = 0;
  for (const int slice : slices) {
    const Json record = record_of(slice);
    Json& entry = whole["slices"].emplace_back(Json{{"slice", slice}});
    for (const char* key :
         {"status", "residual", "tv", "iterations", "seconds", "input_checksum"}) {
      entry[key] = record.at(key);
    }
    if (record.contains("corrections")) {
      entry["corrections"] = record.at("corrections");
    }
    for (const Json& warning : record.value("warnings", Json::array())) {
      entry["warnings"].push_back(warning.at("code"));
      if (std::ranges::count(whole["warnings"], warning) == 0) {
        whole["warnings"].push_back(warning);
      }
    }
    if (!fell_short(whole)) {
      whole["status"] = record.at("status");
    }
    for (const char* key : {"method", "parameters", "geometry", "input"}) {
      whole[key] = record.at(key);
    }
    for (const char* key : {"tv", "seconds"}) {
      whole[key] = whole.value(key, 0.0) + record.value(key, 0.0);
    }
    whole["iterations"] = std::max(whole.value("iterations", 0), record.value("iterations", 0));
    squared_residual += std::pow(record.value("residual", 0.0), 2);
  }
  whole["input"].erase("slice");
  whole["residual"] = std::sqrt(squared_residual);
  return whole;
}

std::vector<Job> slice_jobs(const ScanInput& input, SliceProblems& problems,
                            const MethodOptions& options, const Recording& recording) {
  std::vector<Job> jobs;
  for (const int slice : input.slices()) {
    Recording own = recording;
    own.folder = slice_folder(recording, slice);
    own.name = fmt::format("slice {}", slice);
    own.source = problems.description(slice);
    own.resume = recording.resume == Resume::never ? Resume::if_matching : Resume::if_same_run;
    own.tiff = false;
    own.page = false;
    const auto check = [&, own, slice]() -> std::optional<std::string> {
      if (std::error_code ignored; !exists(own.folder / "run.json", ignored)) {
        return "is missing";  // That is known without reading the slice.
      }
      return problems.with_problem(slice, [&](const ScanProblem& problem) {
        return why_unfinished(own.folder, run_identity(problem, options));
      });
    };
    const auto perform = [&, own, slice](Watcher& watcher) {
      const Json record = problems.with_problem(slice, [&](const ScanProblem& problem) {
        return record_run(problem, options, own, watcher);
      });
      if (record.at("status") == to_string(Status::interrupted)) {
        throw Interrupted();
      }
      watcher.note(fmt::format("{}: {}", own.name, record.value("status", "")));
    };
    jobs.push_back({own.name, check, perform, problems.threads_per_slice()});
  }
  return jobs;
}

Json gather_volume(const std::vector<int>& slices, SliceProblems& problems,
                   const Recording& recording) {
  const auto image_of = [&](int slice) {
    return read_array(slice_folder(recording, slice) / "image.npy");
  };
  Json record = volume_record(
      slices, [&](int slice) { return read_object(slice_folder(recording, slice) / "run.json"); });
  const int middle = slices[slices.size() / 2];
  const Array image = image_of(middle);
  const Window window = recording.window.value_or(automatic_window(image.values));
  const Array residual = problems.with_problem(middle, [&](const ScanProblem& problem) {
    return residual_sinogram(problem.shared_projector(), problem.sinogram, image.values);
  });
  const RunExhibits exhibits{
      shown_volume(slices, image.shape, [&](int slice) { return image_of(slice).values; }), window,
      shown_residual(residual, middle), history_if_kept(slice_folder(recording, middle))};

  FileSet files;
  stack_images(files, recording, slices, image.shape);
  files.add(recording.folder / "image.png", png_bytes(to_picture(image, window)));
  files.add(recording.folder / "report.html", run_page(record, exhibits));
  files.add(recording.folder / "run.json", to_text(record));
  files.commit();
  return record;
}

}  // namespace suptomo
