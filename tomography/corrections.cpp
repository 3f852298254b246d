// The library's way from a measured slice to its image: readings, a plan, and the last fit.

#include "core/require.hpp"
#include "tomography/fit/corrected_run.hpp"
#include "tomography/preprocess/counts.hpp"
#include "tomography/preprocess/hardening.hpp"

namespace suptomo {
namespace {

Table as_table(const ScanGeometry& geometry, const Vector& values) {
  return values.cast<double>().reshaped<Eigen::RowMajor>(geometry.views(), geometry.rays);
}

CorrectedResult fit_readings(const ScanGeometry& geometry, const Grid& grid, Measurements readings,
                             const CorrectionOptions& corrections, const MethodOptions& method,
                             const Monitor& monitor) {
  const CorrectionRequest request = request_for(corrections, method);
  correct_hardening(readings, corrections.hardening);
  const OnPass silent = [](std::string_view /*task*/, int /*pass*/) {};
  const FitPlan plan = plan_fit(geometry, grid, {&readings, 1}, request, method, silent);
  CorrectedRun run(geometry, grid, readings, plan, method);
  const Result result = run.run(monitor, silent);
  CorrectedResult corrected{run.crop(result.image), result.summary, run.found_artifacts(),
                            run.warnings()};
  if (const auto blank = run.blank_warning(result.image); blank && result.summary.succeeded()) {
    corrected.warnings.push_back(*blank);
    corrected.summary.status = Status::stalled;
  }
  return corrected;
}

}  // namespace

CorrectedResult reconstruct_counts(const ScanGeometry& geometry, const Grid& grid,
                                   const Vector& counts, const Vector& flat,
                                   const CorrectionOptions& corrections,
                                   const MethodOptions& method, const Monitor& monitor) {
  geometry.validate(grid);
  require_size("the counts", counts, geometry.shape().size());
  require_size("the flat field", flat, geometry.rays);
  return fit_readings(geometry, grid,
                      from_counts(as_table(geometry, counts), flat.cast<double>().transpose(),
                                  DetectorRow::Zero(geometry.rays)),
                      corrections, method, monitor);
}

CorrectedResult reconstruct_line_integrals(const ScanGeometry& geometry, const Grid& grid,
                                           const Vector& sinogram,
                                           const CorrectionOptions& corrections,
                                           const MethodOptions& method, const Monitor& monitor) {
  geometry.validate(grid);
  require_size("the sinogram", sinogram, geometry.shape().size());
  return fit_readings(geometry, grid, from_line_integrals(as_table(geometry, sinogram)),
                      corrections, method, monitor);
}

}  // namespace suptomo
