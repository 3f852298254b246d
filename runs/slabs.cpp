#include "runs/slabs.hpp"

#include <fmt/format.h>

#include "core/require.hpp"
#include "runs/record/joined_record.hpp"
#include "runs/record/run_folder.hpp"
#include "runs/record/scan_form.hpp"

namespace suptomo {
namespace {

std::string slab_name(const ScanRun& run, const VolumeSlab& slab) {
  const std::vector<VolumeSlab>& all = run.memory().slabs;
  return fmt::format("slab {} of {}", &slab - all.data() + 1, all.size());
}

/// Gives the residual of FDK's whole volume, which no slab has by itself. That of an iterative
/// method is joined from its slabs' own.
std::optional<ShownValues> add_direct_residual(const ScanRun& run, const SlicedImage& volume,
                                               RunRecord& record) {
  const ExaminedScan& scan = run.scan();
  if (!scan.is_streamed() || !is_whole_grid(scan)) {
    return std::nullopt;
  }
  // The slices are held twice while they are packed.
  const Index thickness = std::max<Index>(run.memory().slabs.front().kept.size() / 2, 1);
  SampledResidual residual = direct_residual(scan);
  for (Index first = 0; first < volume.count(); first += thickness) {
    const VolumeGrid grid =
        slab_of(scan.grid, {first, std::min<Index>(first + thickness, volume.count())});
    const SlicedImage some{volume.shape, grid.slices,
                           [&](int slice) { return volume.read(static_cast<int>(first) + slice); }};
    residual.subtract(grid, grid.pack(some.whole()));
  }
  ImageForm::Misfit misfit = misfit_of(residual);
  record.residual = misfit.norm;
  record.residual_views = misfit.views;
  return std::move(misfit.shown);
}

}  // namespace

std::vector<Job> slab_jobs(ScanRun& run, const Recording& recording) {
  std::vector<Job> jobs;
  for (const VolumeSlab& slab : run.memory().slabs) {
    const Range slices = slab.slices;
    const Recording own =
        part_recording(recording, slab_folder(recording, slices.begin), slab_name(run, slab));
    const auto perform = [&run, own, slices](Watcher& watcher) {
      if (run.record_part(slices, slices, own, watcher).status == Status::interrupted) {
        throw Interrupted();
      }
    };
    // A slab takes all the memory, and so all the threads.
    jobs.push_back({own.name,
                    [&run, own, slices] { return run.why_unfinished(slices, own.folder); }, perform,
                    std::numeric_limits<int>::max()});
  }
  return jobs;
}

RunRecord gather_slabs(const ScanRun& run, const Recording& recording) {
  const ExaminedScan& scan = run.scan();
  const std::vector<VolumeSlab>& slabs = run.memory().slabs;
  JoinedRecord joined;
  std::vector<SlicedImage> images;
  for (const VolumeSlab& slab : slabs) {
    const Path folder = slab_folder(recording, slab.slices.begin);
    joined.add_slab(slab.slices, read_record(folder));
    images.push_back(open_written_npy(folder / "image.npy"));
  }
  const Range wanted = scan.wanted_slices();
  const auto read = [&](int index) {
    check_interruption();
    const Index slice = wanted.begin + index;
    const auto slab =
        std::ranges::find_if(slabs, [&](const VolumeSlab& each) { return slice < each.kept.end; });
    return images[slab - slabs.begin()].read(static_cast<int>(slice - slab->slices.begin));
  };
  const SlicedImage volume{scan.patch.shape, static_cast<int>(wanted.size()), read,
                           calibration_of(scan, wanted.begin, run.unit())};
  RunRecord record = joined.whole();
  record.voxels = volume.calibration;
  std::optional<ShownValues> residual = add_direct_residual(run, volume, record);
  FileSet files;
  publish_image(files, recording, volume, volume_pictures(volume, recording.window),
                std::move(residual), {}, record);
  return record;
}

RunRecord slabs_in_memory(ScanRun& run, KeptResult& kept, Watcher& watcher) {
  const ExaminedScan& scan = run.scan();
  const Range wanted = scan.wanted_slices();
  const Shape shape = scan.patch.shape;
  kept.lengths = {wanted.size(), shape.rows, shape.columns};
  kept.image = Vector::Zero(wanted.size() * shape.size());
  JoinedRecord joined;
  for (const VolumeSlab& slab : run.memory().slabs) {
    KeptResult own{kept.on_iterate};
    kept.iterate_lengths = {slab.slices.size(), scan.grid.plane.size, scan.grid.plane.size};
    const RunRecord part = run.record_part(slab.slices, slab.kept,
                                           {.name = slab_name(run, slab), .kept = &own}, watcher);
    kept.image.segment((slab.kept.begin - wanted.begin) * shape.size(), own.image.size()) =
        own.image;
    joined.add_slab(slab.slices, part);
    if (part.status == Status::interrupted) {
      break;
    }
  }
  RunRecord record = joined.whole();
  add_direct_residual(run, sliced_image(kept.image, shape, static_cast<int>(wanted.size())),
                      record);
  return record;
}

}  // namespace suptomo
