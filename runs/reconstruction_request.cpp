#include "runs/reconstruction_request.hpp"

#include "core/require.hpp"
#include "io/system/memory.hpp"
#include "runs/earlier_rule.hpp"
#include "runs/input/region_flag.hpp"
#include "runs/memory_plan.hpp"
#include "tomography/sinogram/coverage.hpp"

namespace suptomo {
namespace {

/// Judges --region before any data are read. Only those show whether a scan with its axis off the
/// middle is a half acquisition, whose grid is wider.
Cutout early_cutout(const ReconstructionRequest& request, const OpenedScan& scan, VolumeGrid grid) {
  const bool may_widen = !scan.settings.size && scan.settings.center &&
                         Coverage(scan.geometry.plane.angles, 360).is_complete();
  try {
    return cutout_of(request.region, scan, grid);
  } catch (const InputError& error) {
    grid.plane.size *= may_widen ? 2 : 1;
    try {
      return cutout_of(request.region, scan, grid);
    } catch (const InputError&) {
      throw InputError(error.what());  // This one names the likelier size.
    }
  }
}

}  // namespace

ScanMethod method_of(const ReconstructionRequest& request, const Grid& grid, Watcher& watcher) {
  const std::optional<double>& blob_step = request.flags.blob_step;
  const Recipe recipe = request.method.recipe(blob_step ? blob_grid(grid, *blob_step) : grid);
  ScanMethod method{recipe, requested_corrections(request.flags, recipe, watcher), blob_step,
                    request.diagnoses};
  require(method.corrections || request.prior.any_flag().empty(),
          "--{} would have no effect: it needs the default method, with its corrections",
          request.prior.any_flag());
  method.recipe.prior = request.prior.without_mask();
  method.filters = requested_filters(request.flags, recipe);
  if (method.corrections && !recipe.epsilon && !recipe.own.is_given() &&
      !request.method.given.contains("criterion")) {
    method.recipe.criterion = CriterionKind::automatic;
  }
  return method;
}

ReconstructionRequest with_kind_of_data(ReconstructionRequest request) {
  MethodOptions options;
  apply_parameters(request.method.given, options);
  request.scan.streams_views = options.method == Method::fbp;
  request.scan.may_be_emission = Recipe(std::move(options)).runs_em();
  return request;
}

double memory_of(const ReconstructionRequest& request) {
  require_positive("memory", request.gigabytes.value_or(1));
  return request.gigabytes ? *request.gigabytes * 1e9 : usable_memory();
}

OpenedScan open_within_memory(const ReconstructionRequest& request, const Recording& recording,
                              Watcher& watcher) {
  OpenedScan scan = open_scan(request.scan, watcher);
  const Grid plane = scan.settings.grid(scan.geometry.plane);
  if (!scan.settings.is_volume()) {
    require_memory_for(plane.pixels() * (recording.kept != nullptr && request.region.empty()
                                             ? scan.geometry.rows
                                             : 1));
    std::ignore = early_cutout(request, scan, {plane, scan.geometry.rows});
    return scan;
  }
  Watcher silent;
  ScanMethod method = method_of(request, plane, silent);
  method.validate(true, scan.geometry.cone);
  const Acquisition used = scan.geometry.thinned(request.scan.geometry.every);
  method.require_offered_on(used);
  const VolumeGrid grid = scan.settings.volume(used, plane);
  method.cutout = early_cutout(request, scan, grid);
  plan_memory({used, grid, least_region(used, grid), method, method.cutout.patch(plane),
               recording.kept != nullptr},
              memory_of(request));
  return scan;
}

ExaminedScan examine_input(const ScanInput& input, const ReconstructionRequest& request,
                           const Recording& recording, Watcher& watcher) {
  RowSource source = input.source();
  VolumeGrid grid = input.grid();
  ScanMethod method = method_of(request, grid.plane, watcher);
  if (const auto earlier =
          problem_of_release_1_0(input, grid.plane, method, request.flags.correct, recording)) {
    source.geometry.plane = earlier->geometry;
    grid.plane = earlier->grid;
    method.corrections.reset();
    if (method.recipe.criterion == CriterionKind::automatic) {
      method.recipe.criterion = CriterionKind::tv;
    }
    watcher.note(fmt::format(
        "{} holds work that was begun without corrections, with the center at ray {:.2f} and {} "
        "pixels a side, and goes on in that way: give another --out to start anew",
        recording.folder.string(), earlier->geometry.axis(), grid.plane.size));
  }
  std::vector<Index> lengths = {grid.slices, grid.plane.size, grid.plane.size};
  method.recipe.start =
      request.method.first_iterate({lengths.begin() + (grid.slices > 1 ? 0 : 1), lengths.end()});
  method.recipe.prior.mask = request.prior.read_mask(grid);
  method.factors = input.beside_rays(request.method.factors, "--factors");
  method.background = input.beside_rays(request.method.background, "--background");
  method.cutout = cutout_of(request.region, input.opened(), grid);
  require(!request.own_method || (request.region.empty() && !method.cutout.is_off_axis()),
          "a method of your own gives the whole grid: leave out region and middle");
  return examine(std::move(source), grid, std::move(method));
}

}  // namespace suptomo
