#include "runs/slice_stack.hpp"

#include <fmt/format.h>

#include <atomic>

#include "runs/page/run_page.hpp"
#include "runs/record/joined_record.hpp"
#include "runs/record/run_folder.hpp"
#include "runs/record/scan_form.hpp"

namespace suptomo {
namespace {

/// A slice is finished without its history, so a volume does not fail for the lack of one.
History history_if_kept(const Path& folder) {
  try {
    return read_history(folder / "history.csv");
  } catch (const InputError&) {
    return {};
  }
}

/// Lists the numbers of the wanted slices.
std::span<const int> wanted_numbers(const ScanRun& run) {
  const Range wanted = run.scan().wanted_slices();
  return std::span(run.input().opened().slices).subspan(wanted.begin, wanted.size());
}

/// An image that is only a part of the grid has none.
std::optional<ShownValues> residual_of_slice(const ExaminedScan& scan, Index row, int number,
                                             const Vector& image) {
  if (!is_whole_grid(scan)) {
    return std::nullopt;
  }
  const Vector sinogram = scan.source.read(static_cast<int>(row)).sinogram;
  if (!scan.method.is_direct()) {
    return shown_residual(
        {scan.projector.geometry().shape(), sinogram - scan.projector.forward(image)}, number);
  }
  SampledResidual residual = direct_residual(scan, sinogram);
  residual.subtract({scan.grid.plane, 1}, image);
  return shown_residual({residual.shape(), residual.middle_row()}, number);
}

}  // namespace

std::vector<Job> slice_jobs(ScanRun& run, const Recording& recording) {
  std::vector<Job> jobs;
  for (Index row = run.scan().wanted_slices().begin; const int slice : wanted_numbers(run)) {
    const Range one{row, row + 1};
    const Recording own =
        part_recording(recording, slice_folder(recording, slice), fmt::format("slice {}", slice));
    const auto perform = [&run, own, one](Watcher& watcher) {
      const Status status = run.record_part(one, one, own, watcher).status;
      if (status == Status::interrupted) {
        throw Interrupted();
      }
      watcher.note(fmt::format("{}: {}", own.name, to_string(status)));
    };
    jobs.push_back({own.name, [&run, own, one] { return run.why_unfinished(one, own.folder); },
                    perform, run.threads_per_slice()});
    ++row;
  }
  return jobs;
}

RunRecord gather_slices(const ScanRun& run, const Recording& recording) {
  const ExaminedScan& scan = run.scan();
  const std::span<const int> slices = wanted_numbers(run);
  JoinedRecord joined;
  for (const int slice : slices) {
    joined.add_slice(slice, read_record(slice_folder(recording, slice)));
  }
  const auto read = [&](int index) {
    check_interruption();
    return open_written_npy(slice_folder(recording, slices[index]) / "image.npy").read(0);
  };
  const Index first = scan.wanted_slices().begin;
  const SlicedImage volume{scan.patch.shape, static_cast<int>(slices.size()), read,
                           calibration_of(scan, first, run.unit())};
  const int middle = volume.count() / 2;
  const Array image{volume.shape, read(middle)};
  Pictures pictures = slice_pictures(image, recording.window);
  pictures.values = shown_volume(volume, slices.front());
  RunRecord record = joined.whole();
  FileSet files;
  publish_image(files, recording, volume, std::move(pictures),
                residual_of_slice(scan, first + middle, slices[middle], image.values),
                history_if_kept(slice_folder(recording, slices[middle])), record);
  return record;
}

RunRecord slices_in_memory(ScanRun& run, KeptResult& kept, Watcher& watcher) {
  const std::span<const int> slices = wanted_numbers(run);
  const Index first = run.scan().wanted_slices().begin;
  const Grid& grid = run.scan().grid.plane;
  const Shape shape = run.scan().patch.shape;
  kept.lengths = {std::ssize(slices), shape.rows, shape.columns};
  kept.iterate_lengths = {grid.size, grid.size};
  kept.image = Vector::Zero(shape.size() * std::ssize(slices));
  std::vector<std::optional<RunRecord>> records(slices.size());
  std::atomic<bool> is_stopped = false;
  std::vector<Job> jobs;
  for (Index row = 0; row < std::ssize(slices); ++row) {
    const auto perform = [&, row](Watcher& own_watcher) {
      if (is_stopped) {
        return;
      }
      KeptResult own{kept.on_iterate};
      const Range one{first + row, first + row + 1};
      const RunRecord& record = records[row].emplace(run.record_part(
          one, one, {.name = fmt::format("slice {}", slices[row]), .kept = &own}, own_watcher));
      kept.image.segment(row * shape.size(), shape.size()) = own.image;
      if (row == std::ssize(slices) / 2) {
        kept.history = std::move(own.history);
      }
      is_stopped = is_stopped || record.status == Status::interrupted;
    };
    jobs.push_back({"", [] { return "is missing"; }, perform, run.threads_per_slice()});
  }
  // The caller's own functions see one slice after another.
  if (run.scan().method.recipe.own.is_given() || kept.on_iterate) {
    std::ranges::for_each(jobs, [&](const Job& job) { job.perform(watcher); });
  } else {
    perform_jobs(jobs, {}, watcher);
  }
  JoinedRecord joined;
  for (std::size_t row = 0; const std::optional<RunRecord>& record : records) {
    if (record) {
      joined.add_slice(slices[row++], *record);
    }
  }
  return joined.whole();
}

}  // namespace suptomo
