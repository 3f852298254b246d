#include "tomography/pipeline.hpp"

#include "projector/stacks/view_vectors.hpp"
#include "solvers/algorithms/system.hpp"
#include "tomography/analytic/feldkamp.hpp"
#include "tomography/calibrate/diagnosis.hpp"
#include "tomography/emission/poisson_fit.hpp"
#include "tomography/known_support.hpp"
#include "tomography/preprocess/views.hpp"
#include "tomography/procedures.hpp"
#include "tomography/stack_residual.hpp"

namespace suptomo {
namespace {

/// A cut may be interpolated, so the row that lies nearest is judged.
bool shows_counts(const ExaminedScan& scan, const PlaneCut& cut) {
  const StackGeometry& geometry = scan.source.geometry;
  const int row = std::clamp(static_cast<int>(std::lround(cut.row)), 0, geometry.rows - 1);
  return scan.method.recipe.runs_em() &&
         reads_counts(scan.method.recipe, geometry.plane.shape(), scan.source.read(row).sinogram);
}

}  // namespace

InformedResult reconstruct_scan(RowSource source, const CalibrationRequest& calibration,
                                const VolumeGrid& grid, const ScanMethod& method,
                                const Monitor& monitor) {
  ExaminedScan scan = examine(calibrate(std::move(source), calibration).source, grid, method);
  const ScanPart part = read_part(scan, scan.wanted_slices());
  if (!scan.is_streamed()) {
    scan.source = {
        scan.source.geometry, {}, scan.source.joined};  // This frees a source that is in memory.
  }

  const std::unique_ptr<Procedure> procedure = choose_procedure(scan, part);
  // Without corrections, solve() chooses ε itself, and keeps it in the monitor's checkpoints.
  if (Decisions decisions; method.corrections) {
    procedure->decide(decisions, ignore_progress);
  }
  Result result = procedure->run(monitor, ignore_progress);
  Findings findings = method.corrections ? procedure->conclude(result) : Findings{};
  if (method.is_direct()) {
    SampledResidual residual = direct_residual(scan, part.stack.values);
    residual.subtract(grid, result.image);
    result.summary.proximity = residual.norm();
  } else if (std::isnan(result.summary.proximity)) {
    const StackProjector projector(part.stack.geometry, grid);
    result.summary.proximity = StackResidual(projector, part.stack.values).value(result.image);
  }
  if (!procedure->measures_plain_residual()) {
    result.image = procedure->to_pixels(result.image);
  }
  return {{grid.unpack(result.image), result.summary, findings.corrections,
           joined_warnings({scan.warnings, part.warnings, findings.warnings})},
          findings.plan.value_or(FitPlan{}).materials};
}

ExaminedScan examine(RowSource source, VolumeGrid grid, ScanMethod method) {
  method.validate(source.joined, source.geometry.cone);
  method.require_offered_on(source.geometry);
  source.geometry.plane.validate(grid.plane);
  require_rays_through(source.geometry, grid);
  const Patch patch = method.cutout.patch(grid.plane);
  const bool is_off_axis = method.cutout.is_off_axis();
  if (is_off_axis) {
    require_in_view(source.geometry.plane, patch);
  }
  const std::vector<PlaneCut> cuts = object_cuts(source);
  if (is_off_axis && !method.is_direct()) {
    grid.plane = grid_around(patch, cuts);
  }
  require_views_of(source.geometry, grid);
  const PixelProjector projector(source.geometry.plane, grid.plane);
  ExaminedScan scan{std::move(source), grid, std::move(method), patch, projector};
  check_data(projector, cuts.front().measured.sinogram);
  const std::optional<CorrectionRequest>& corrections = scan.method.corrections;
  // The diagnosis knows only line integrals, which attenuated counts are not.
  const bool has_counts =
      scan.method.factors || scan.method.background || shows_counts(scan, cuts.front());
  if (scan.method.diagnoses && !has_counts) {
    scan.warnings = diagnose(scan.source, cuts,
                             {.may_be_negative = scan.method.recipe.basic.lower < 0,
                              .may_refuse = corrections && !corrections->force,
                              .is_quick = !corrections});
  }
  scan.has_named_cause = !scan.warnings.empty();
  if (const auto gap = check_coverage(scan.source.geometry.plane, scan.method.is_direct());
      gap && scan.method.diagnoses) {
    scan.warnings.push_back(*gap);
  }
  scan.survey = survey_scan(scan.source, cuts, grid, corrections);
  if (const auto guessed = check_field(scan.source, cuts, patch);
      guessed && scan.method.diagnoses && !has_counts) {
    scan.warnings.push_back(*guessed);
  }
  take_support(scan, cuts);
  if (scan.survey.region.margin > 0) {
    scan.wide_projector = {scan.source.geometry.plane, scan.survey.region.widened(grid).plane};
  }
  return scan;
}

ScanPart read_part(const ExaminedScan& scan, Range slices, const OnProgress& on_progress) {
  const auto corrections =
      scan.method.corrections ? std::optional(scan.survey.corrections) : std::nullopt;
  const Acquisition& geometry = scan.source.geometry;
  ScanPart part{slices,
                {},
                slab_of(scan.grid, slices),
                slab_region(geometry, scan.grid, scan.survey.region, slices)};
  if (scan.is_streamed()) {
    part.region = {geometry.is_circle() ? feldkamp_rows(geometry, {scan.patch, part.grid})
                                        : Range{0, geometry.rows}};
    part.stream = stream_views(scan.source, part.region.rows, scan.method.filters, on_progress);
    return part;
  }
  const bool is_cone = geometry.cone;
  const Range rows = part.region.rows;
  if (!is_cone) {
    part.grid.height = 0;
  }
  const auto read = [&](const std::function<Measurements(int)>& read_row) {
    const RowSource source{scan.source.geometry, read_row, scan.source.joined, scan.source.terms};
    return is_cone ? read_stack(source.cropped(rows), corrections, on_progress)
                   : read_slab(source, rows, corrections, on_progress);
  };
  part.stack = read(scan.source.read);
  part.stream.found = [found = filter_sinogram(geometry.plane, scan.method.filters,
                                               part.stack.values)] { return found; };
  part.emission = {scan.method.factors ? read(scan.method.factors).values : Vector(),
                   scan.method.background ? read(scan.method.background).values : Vector()};
  if (const auto beyond = check_support(scan, part)) {
    part.warnings.push_back(*beyond);
  }
  if (corrections) {
    const Grid widened = part.region.widened(part.grid).plane;
    const RowSource judged = scan.source.joined ? scan.source : scan.source.cropped(rows);
    if (const auto cut_off = check_truncation(judged, widened, corrections->truncation)) {
      part.warnings.push_back(*cut_off);
    }
  }
  return part;
}

SampledResidual direct_residual(const ExaminedScan& scan, const Vector& sinogram) {
  const Range rows = scan.is_streamed() ? scan.survey.region.rows : Range{0, 1};
  const StackGeometry& real = scan.source.geometry;
  const auto read = [&](int view) -> Vector {
    return scan.is_streamed()
               ? upright_view(real, rows,
                              scan.source.read_view(view, rows_behind(real, rows)).sinogram)
               : sinogram.segment(Index{view} * real.plane.rays, real.plane.rays);
  };
  return {scan.source.cropped(rows).geometry, read,
          scan.is_streamed() ? scan.grid.voxels() : scan.grid.plane.pixels()};
}

FitPlan plan_for_stack(const ExaminedScan& scan, const OnProgress& on_progress) {
  std::vector<FitPlan> plans;
  for (const PlaneCut& cut : object_cuts(scan.source)) {
    const Index row = std::lround(cut.row);
    plans.push_back(search_plan(scan, read_part(scan, {row, row + 1}), on_progress));
  }
  return common_plan(plans);
}

std::unique_ptr<Procedure> choose_procedure(const ExaminedScan& scan, const ScanPart& part,
                                            SharedPlan shared_plan) {
  if (scan.method.corrections) {
    return fitting_procedure(scan, part, std::move(shared_plan));
  }
  return scan.method.is_direct() ? direct_procedure(scan, part) : solving_procedure(scan, part);
}

}  // namespace suptomo
