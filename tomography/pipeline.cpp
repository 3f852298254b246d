#include "tomography/pipeline.hpp"

#include "solvers/algorithms/system.hpp"
#include "tomography/calibrate/diagnosis.hpp"
#include "tomography/procedures.hpp"
#include "tomography/stack_residual.hpp"

namespace suptomo {

CorrectedResult reconstruct_scan(RowSource source, const CalibrationRequest& calibration,
                                 const VolumeGrid& grid, const ScanMethod& method,
                                 const Monitor& monitor) {
  ExaminedScan scan = examine(calibrate(std::move(source), calibration).source, grid, method);
  const ScanPart part = read_part(scan, {0, scan.source.geometry.rows});
  scan.source.read = {};  // This frees a source that is in memory.

  const std::unique_ptr<Procedure> procedure = choose_procedure(scan, part);
  // Without corrections, solve() chooses ε itself, and keeps it in the monitor's checkpoints.
  if (Decisions decisions; method.corrections) {
    procedure->decide(decisions, ignore_progress);
  }
  Result result = procedure->run(monitor, ignore_progress);
  Findings findings = method.corrections ? procedure->conclude(result) : Findings{};
  if (std::isnan(result.summary.proximity)) {
    const VolumeProjector projector(part.stack.geometry, grid);
    result.summary.proximity = StackResidual(projector, part.stack.values).value(result.image);
  }
  return {grid.unpack(procedure->to_pixels(result.image)), result.summary, findings.corrections,
          joined_warnings({scan.warnings, part.warnings, findings.warnings})};
}

ExaminedScan examine(RowSource source, const VolumeGrid& grid, ScanMethod method) {
  method.validate(source.joined, source.geometry.cone);
  const PixelProjector projector(source.geometry.plane, grid.plane);
  ExaminedScan scan{std::move(source), grid, std::move(method), projector};
  require_rays_through(scan.source, grid, projector);
  const std::vector<PlaneCut> cuts = object_cuts(scan.source);
  check_data(projector, cuts.front().measured.sinogram);
  const std::optional<CorrectionRequest>& corrections = scan.method.corrections;
  if (scan.method.diagnoses) {
    scan.warnings = diagnose(scan.source, cuts.front(), scan.method.recipe.basic.lower < 0,
                             corrections && !corrections->force);
  }
  scan.survey = survey_scan(scan.source, cuts, grid, corrections);
  return scan;
}

ScanPart read_part(const ExaminedScan& scan, Range rows, const OnProgress& on_progress) {
  const auto corrections =
      scan.method.corrections ? std::optional(scan.survey.corrections) : std::nullopt;
  ScanPart part{{}, scan.grid, scan.survey.region};
  if (scan.source.geometry.cone) {
    part.stack = read_stack(scan.source.cropped(part.region.rows), corrections, on_progress);
  } else {
    part.grid.slices = static_cast<int>(rows.size());
    part.region.rows = rows;
    part.stack = read_slab(scan.source, rows, corrections, on_progress);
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
  if (scan.method.recipe.method == Method::fbp && scan.source.geometry.cone) {
    return feldkamp_procedure(scan, part);
  }
  return solving_procedure(scan, part);
}

}  // namespace suptomo
