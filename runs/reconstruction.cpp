#include "runs/reconstruction.hpp"

#include "io/system/memory.hpp"
#include "runs/input/scan_setting_list.hpp"
#include "runs/volume.hpp"
#include "runs/volume_run.hpp"
#include "tomography/unknowns.hpp"

namespace suptomo {
namespace {

Json reconstruct_stack_of_slices(const ScanInput& input, SliceProblems& problems,
                                 const Recipe& recipe, const Grid& grid, KeptResult& kept,
                                 Watcher& watcher) {
  const std::vector<int>& slices = input.slices();
  require_memory_for(grid.pixels() * std::ssize(slices));
  kept.lengths = {std::ssize(slices), grid.size, grid.size};
  kept.iterate_lengths = {grid.size, grid.size};
  kept.image = Vector::Zero(grid.pixels() * std::ssize(slices));
  std::vector<Json> records(slices.size());
  std::atomic<bool> is_stopped = false;
  std::vector<Job> jobs;
  for (Index at = 0; at < std::ssize(slices); ++at) {
    const auto perform = [&, at](Watcher& own_watcher) {
      if (is_stopped) {
        return;
      }
      KeptResult own{kept.on_iterate};
      const Recording recording{.name = fmt::format("slice {}", slices[at]),
                                .source = problems.description(slices[at]),
                                .kept = &own};
      records[at] = problems.with_problem(slices[at], [&](const ScanProblem& problem) {
        return record_run(problem, recipe, recording, own_watcher);
      });
      kept.image.segment(at * grid.pixels(), grid.pixels()) = own.image;
      is_stopped = is_stopped || records[at].at("status") == to_string(Status::interrupted);
    };
    jobs.push_back({"", [] { return "is missing"; }, perform, problems.threads_per_slice()});
  }
  // The caller's own functions see one slice after another.
  if (recipe.own.is_given() || kept.on_iterate) {
    std::ranges::for_each(jobs, [&](const Job& job) { job.perform(watcher); });
  } else {
    perform_jobs(jobs, {}, watcher);
  }
  const auto done = std::ranges::find_if(records, &Json::is_null) - records.begin();
  return volume_record({slices.begin(), slices.begin() + done},
                       [&](int slice) { return records[slice - slices.front()]; });
}

}  // namespace

Settings settings_of(ReconstructionRequest& request) {
  Settings settings = settings_of(request.method);
  append(settings, settings_of(request.scan));
  append(settings,
         {field_setting("blobs", request.flags.blob_step,
                        "Solve for blobs this far apart, and show them on the pixels")},
         "Geometry");
  append(settings,
         {field_setting("correct", request.flags.correct,
                        "Flaws to fit with the image: auto, none, or a list of "
                        "rings,drift,outliers,weights,truncation [auto; with --epsilon or another "
                        "method: none]",
                        "FLAWS"),
          field_setting("force", request.flags.force,
                        "Reconstruct although the data do not fit the geometry")},
         "Method");
  append(settings,
         {field_setting("memory", request.gigabytes,
                        "The most GB for --cone or --joint [what the machine or the job has]")},
         "Volumes");
  return settings;
}

Recipe slice_recipe(const ReconstructionRequest& request, const Grid& grid) {
  const std::optional<double>& blob_step = request.flags.blob_step;
  require(!request.gigabytes,
          "--memory would have no effect on single slices: add --cone or --joint");
  require(!blob_step || !request.method.own.is_given(),
          "your own steering is for pixels: leave out --blobs");
  Recipe recipe = request.method.recipe(blob_step ? blob_grid(grid, *blob_step) : grid);
  recipe.own.asked = {grid, 1};
  return recipe;
}

Json record_whole_stack(ScanInput& input, const ReconstructionRequest& request,
                        const Recording& recording, Watcher& watcher) {
  require(!request.flags.blob_step, "--blobs is not offered for volumes: leave it out");
  require_positive("memory", request.gigabytes.value_or(1));
  const Recipe recipe = request.method.recipe(input.settings().grid(input.geometry()));
  require_offered_for_volumes(recipe);
  require(input.settings().cone.value_or(false) || recipe.method != Method::fbp,
          "fbp has no criterion that could join the slices: leave out --joint");
  const StackInput stack(input, request.scan, watcher);
  return record_volume(stack, request.flags, recipe,
                       request.gigabytes ? *request.gigabytes * 1e9 : usable_memory(), recording,
                       watcher);
}

Json reconstruct_in_memory(const ReconstructionRequest& request, KeptResult& kept,
                           Watcher& watcher) {
  ScanInput input(request.scan, watcher);
  Recording recording{.kept = &kept};
  if (input.settings().is_volume()) {
    return record_whole_stack(input, request, recording, watcher);
  }
  const Grid grid = input.grid();
  const Recipe recipe = slice_recipe(request, grid);
  SliceProblems problems(input, grid, request.flags, recipe, recording, watcher);
  if (input.is_stack_of_slices()) {
    return reconstruct_stack_of_slices(input, problems, recipe, grid, kept, watcher);
  }
  const int slice = input.slices().front();
  recording.source = problems.description(slice);
  return problems.with_problem(slice, [&](const ScanProblem& problem) {
    return record_run(problem, recipe, recording, watcher);
  });
}

ScanInMemory read_scan_into_memory(const ScanRequest& request, Watcher& watcher) {
  ScanInput input(request, watcher);
  const Index views = input.geometry().views();
  const Index rays = input.geometry().rays;
  const Index rows = std::ssize(input.slices());
  require_memory_for(views * rows * rays);
  ScanInMemory scan{Vector(views * rows * rays), {views, rows, rays}, {}};
  const auto fill = [&](const auto& read) {
    for (int row = 0; row < rows; ++row) {
      check_interruption();
      scan.values.reshaped(rows * rays, views).middleRows(row * rays, rays) =
          read(row).reshaped(rays, views);
    }
  };
  if (input.settings().is_volume()) {
    const StackInput stack(input, request, watcher);
    const RowSource source = stack.used_views();
    scan.geometry = stack_json(source.geometry, stack.grid());
    fill([&](int row) { return source.read(row).sinogram; });
    return scan;
  }
  scan.geometry = geometry_json(input.geometry(), input.grid());
  fill([&](int row) { return input.sinogram(input.slices()[row]); });
  if (!input.is_stack_of_slices()) {
    scan.lengths = {views, rays};
  }
  return scan;
}

}  // namespace suptomo
