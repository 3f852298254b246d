#include "runs/reconstruction.hpp"

#include "io/system/memory.hpp"
#include "projector/stacks/stack_projector.hpp"
#include "runs/input/geometry_json.hpp"
#include "runs/input/scan_setting_list.hpp"
#include "runs/record/scan_form.hpp"
#include "runs/record/slice_form.hpp"
#include "runs/slabs.hpp"
#include "runs/slice_stack.hpp"

namespace suptomo {

Settings settings_of(ReconstructionRequest& request) {
  Settings settings = settings_of(request.method);
  append(settings, settings_of(request.scan));
  append(settings,
         {field_setting("blobs", request.flags.blob_step,
                        "Solve for blobs this far apart, and show them on the pixels")},
         "Geometry");
  append(settings,
         {field_setting("correct", request.flags.correct,
                        "Artifacts to fit with the image: auto, none, or a list of "
                        "rings,drift,outliers,weights,truncation; fbp filters out rings,outliers "
                        "[auto; with --epsilon or another "
                        "method: none]",
                        "ARTIFACTS"),
          field_setting("force", request.flags.force,
                        "Reconstruct although the data do not fit the geometry")},
         "Method");
  append(settings, settings_of(request.prior), "What is known of the object");
  append(settings,
         {field_setting("region", request.region,
                        "Write only these indices of the grid; a slice takes two ranges [all]",
                        "Z0:Z1,Y0:Y1,X0:X1"),
          {"middle", "X,Y[,Z]",
           "Where the middle of the grid lies [on the axis, in the source's plane]", "",
           [&request](const std::string& text) {
             request.scan.geometry.given.middle = parse_middle(text);
           }},
          field_setting(
              "memory", request.gigabytes,
              "The most GB; a larger job is done in parts [what the machine or the job has]")},
         "Large scans");
  return settings;
}

bool has_parts(const ScanRun& run) {
  return run.input().is_stack_of_slices() || run.memory().slabs.size() > 1;
}

std::vector<Job> part_jobs(ScanRun& run, const Recording& recording) {
  return run.scan().source.joined ? slab_jobs(run, recording) : slice_jobs(run, recording);
}

RunRecord gather_parts(const ScanRun& run, const Recording& recording) {
  return run.scan().source.joined ? gather_slabs(run, recording) : gather_slices(run, recording);
}

RunRecord record_whole(ScanRun& run, const Recording& recording, Watcher& watcher) {
  const bool is_volume = run.scan().source.joined;
  if (!has_parts(run)) {
    const VolumeSlab only = is_volume ? run.memory().slabs.front() : VolumeSlab{{0, 1}, {0, 1}};
    return run.record_part(only.slices, only.kept, recording, watcher);
  }
  if (recording.kept != nullptr) {
    return (is_volume ? slabs_in_memory : slices_in_memory)(run, *recording.kept, watcher);
  }
  perform_jobs(part_jobs(run, recording), {}, watcher);
  return gather_parts(run, recording);
}

RunRecord reconstruct_in_memory(const ReconstructionRequest& request, KeptResult& kept,
                                Watcher& watcher) {
  const Recording recording{.kept = &kept};
  ScanRun run(request, recording, watcher);
  return record_whole(run, recording, watcher);
}

std::pair<double, double> measure_image(const ScanInput& input, const VolumeGrid& grid,
                                        const Vector& image) {
  const RowSource& source = input.source();
  const auto measure = [](const ImageForm& form, const Vector& packed) {
    return std::pair(form.misfit(packed).norm.value_or(NAN), form.variation(packed));
  };
  if (!source.joined) {
    const auto projector = slice_system(source.geometry, {source.geometry.plane, grid.plane});
    return measure(EquationsForm(*projector, grid.plane, input.sinogram(0)), image);
  }
  source.geometry.validate(grid);
  const ExaminedScan scan = examine(source, grid, {.diagnoses = false});
  const ScanPart part = read_part(scan, scan.wanted_slices());
  return measure(ScanForm(scan, part, part.slices), grid.pack(image));
}

ScanInMemory read_scan_into_memory(const ScanRequest& request, Watcher& watcher) {
  OpenedScan opened = open_scan(request, watcher);
  const Index views = request.geometry.thinned(opened.geometry.plane).views();
  const Index rays = opened.geometry.plane.rays;
  const Index rows = opened.geometry.rows;
  require_memory_for(views * rows * rays);
  const ScanInput input(std::move(opened), watcher);
  ScanInMemory scan{Vector(views * rows * rays),
                    {views, rows, rays},
                    input.source().joined
                        ? stack_json(input.source().geometry, input.grid())
                        : slice_json(input.source().geometry, input.grid().plane)};
  for (int row = 0; row < rows; ++row) {
    check_interruption();
    scan.values.reshaped(rows * rays, views).middleRows(row * rays, rays) =
        (input.source().joined ? input.source().read(row).sinogram : input.sinogram(row))
            .reshaped(rays, views);
  }
  if (!input.opened().slices_are_range) {
    scan.lengths = {views, rays};
  }
  return scan;
}

}  // namespace suptomo
