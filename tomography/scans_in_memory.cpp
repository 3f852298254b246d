// The library's functions for a scan in memory. Each makes a RowSource, and sends it through the
// pipeline.

#include <suptomo/volume_methods.hpp>

#include "core/require.hpp"
#include "projector/stacks/stack_projector.hpp"
#include "tomography/pipeline.hpp"
#include "tomography/preprocess/counts.hpp"
#include "tomography/preprocess/views.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

Table as_table(const ScanGeometry& geometry, const Vector& values) {
  return values.cast<double>().reshaped<Eigen::RowMajor>(geometry.views(), geometry.rays);
}

RowSource rows_in_memory(const StackGeometry& geometry, Vector stack) {
  require_size("the stack", stack, geometry.size());
  const auto kept = std::make_shared<const Vector>(std::move(stack));
  const Index rays = geometry.plane.rays;
  const auto rows_of_views = [kept, rays, view_size = geometry.view_size()](Range rows) {
    return by_view(*kept, view_size).middleRows(rows.begin * rays, rows.size() * rays);
  };
  const MeasuredViews views{
      [=](int view, Range rows) -> Vector { return rows_of_views(rows).col(view); },
      geometry.plane.views(),
      geometry.plane.rays,
      {0, geometry.rows}};
  const auto read_row = [=](int row) {
    return from_line_integrals(rows_of_views({row, row + 1}).transpose().cast<double>(),
                               MostlyDead::accept);
  };
  return {
      .geometry = geometry, .read = read_row, .read_view = std::bind_front(repaired_view, views)};
}

InformedResult fit_scan(RowSource source, const VolumeGrid& grid,
                        const CorrectionOptions& corrections, const MethodOptions& method,
                        const Monitor& monitor, const PriorKnowledge& prior = {}) {
  ScanMethod whole = correcting_method(corrections, method);
  whole.recipe.prior = prior;
  return reconstruct_scan(std::move(source), {.hardening = corrections.hardening}, grid, whole,
                          monitor);
}

}  // namespace

CorrectedResult reconstruct_counts(const ScanGeometry& geometry, const Grid& grid,
                                   const Vector& counts, const Vector& flat,
                                   const CorrectionOptions& corrections,
                                   const MethodOptions& method, const Monitor& monitor) {
  geometry.validate(grid);
  require_size("the counts", counts, geometry.shape().size());
  require_size("the flat field", flat, geometry.rays);
  Measurements measured = from_counts(as_table(geometry, counts), flat.cast<double>().transpose(),
                                      DetectorRow::Zero(geometry.rays));
  return fit_scan(single_row(geometry, std::move(measured)), {grid, 1}, corrections, method,
                  monitor)
      .fit;
}

CorrectedResult reconstruct_line_integrals(const ScanGeometry& geometry, const Grid& grid,
                                           const Vector& sinogram,
                                           const CorrectionOptions& corrections,
                                           const MethodOptions& method, const Monitor& monitor) {
  return reconstruct_with_prior(geometry, grid, sinogram, {}, corrections, method, monitor).fit;
}

InformedResult reconstruct_with_prior(const ScanGeometry& geometry, const Grid& grid,
                                      const Vector& sinogram, const PriorKnowledge& prior,
                                      const CorrectionOptions& corrections,
                                      const MethodOptions& method, const Monitor& monitor) {
  geometry.validate(grid);
  require_size("the sinogram", sinogram, geometry.shape().size());
  return fit_scan(single_row(geometry, from_line_integrals(as_table(geometry, sinogram))),
                  {grid, 1}, corrections, method, monitor, prior);
}

CorrectedResult reconstruct_flawed_volume(const StackGeometry& geometry, const VolumeGrid& grid,
                                          Vector stack, const CorrectionOptions& corrections,
                                          const MethodOptions& method, const Monitor& monitor) {
  return reconstruct_volume_with_prior(geometry, grid, std::move(stack), {}, corrections, method,
                                       monitor)
      .fit;
}

InformedResult reconstruct_volume_with_prior(const StackGeometry& geometry, const VolumeGrid& grid,
                                             Vector stack, const PriorKnowledge& prior,
                                             const CorrectionOptions& corrections,
                                             const MethodOptions& method, const Monitor& monitor) {
  geometry.validate(grid);
  return fit_scan(rows_in_memory(geometry, std::move(stack)), grid, corrections, method, monitor,
                  prior);
}

Result reconstruct_volume(const StackGeometry& geometry, const VolumeGrid& grid, Vector stack,
                          const MethodOptions& options, const Monitor& monitor) {
  geometry.validate(grid);
  require(stack.allFinite(), "the stack holds NaN or Inf: replace those values");
  CorrectedResult result = reconstruct_scan(rows_in_memory(geometry, std::move(stack)), {}, grid,
                                            {.recipe = options, .diagnoses = false}, monitor)
                               .fit;
  return {std::move(result.image), result.summary};
}

Vector project_volume(const StackGeometry& geometry, const VolumeGrid& grid, const Vector& volume) {
  return project_stack(geometry, grid, volume);
}

}  // namespace suptomo
