// The library's way from a stack in memory to its volume.

#include <chrono>
#include <suptomo/volume_methods.hpp>
#include <suptomo/volume_projector.hpp>

#include "core/require.hpp"
#include "tomography/analytic/feldkamp.hpp"
#include "tomography/fit/volume_fit.hpp"
#include "tomography/preprocess/counts.hpp"
#include "tomography/preprocess/hardening.hpp"
#include "tomography/unknowns.hpp"

namespace suptomo {
namespace {

RowSource rows_in_memory(const StackGeometry& geometry, const Vector& stack,
                         std::vector<double> hardening = {}) {
  require_size("the stack", stack, geometry.size());
  return {geometry, [&geometry, &stack, hardening = std::move(hardening)](int row) {
            const Index rays = geometry.plane.rays;
            const auto views =
                Eigen::ArrayXXf::Map(stack.data(), geometry.view_size(), geometry.plane.views());
            Measurements readings = from_line_integrals(
                views.middleRows(row * rays, rays).transpose().cast<double>(), MostlyDead::accept);
            correct_hardening(readings, hardening);
            return readings;
          }};
}

}  // namespace

Vector project_volume(const StackGeometry& geometry, const VolumeGrid& grid, const Vector& volume) {
  geometry.validate(grid);
  const StackGeometry upright = geometry.upright();
  return geometry.unpack(
      retilt(VolumeProjector(upright, grid).forward(grid.pack(volume)), upright, geometry.tilt));
}

Result reconstruct_volume(const StackGeometry& geometry, const VolumeGrid& grid, Vector stack,
                          const MethodOptions& options, const Monitor& monitor) {
  geometry.validate(grid);
  require_offered_for_volumes(options);
  require(geometry.cone || options.method != Method::fbp,
          "fbp has no criterion that could join the slices: leave out --joint");
  require(stack.allFinite(), "the stack holds NaN or Inf: replace those values");
  const RowSource source = rows_in_memory(geometry, stack);
  const StackSurvey survey = survey_stack(source, grid, std::nullopt);
  const WeightedStack data = read_stack(survey.region.cropped(source), std::nullopt);
  stack = {};
  if (options.method == Method::fbp) {
    const auto start = std::chrono::steady_clock::now();
    const Vector volume =
        feldkamp(data.geometry, grid, data.values, options.filter, survey.half_acquisition);
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    Vector unused;
    return {grid.unpack(volume),
            {.status = Status::converged,
             .iterations = 1,
             .proximity = stack_residual(data, grid, volume, 0, unused),
             .seconds = elapsed.count()}};
  }
  const VolumeProjector system(data.geometry, survey.region.widened(grid));
  Result result = solve(system, data.values, unknowns_as_image(system), options, monitor);
  result.image = grid.unpack(survey.region.crop(result.image, grid));
  return result;
}

CorrectedResult reconstruct_flawed_volume(const StackGeometry& geometry, const VolumeGrid& grid,
                                          Vector stack, const CorrectionOptions& corrections,
                                          const MethodOptions& method, const Monitor& monitor) {
  geometry.validate(grid);
  require_offered_for_volumes(method);
  const CorrectionRequest request = request_for(corrections, method);
  const RowSource source = rows_in_memory(geometry, stack, corrections.hardening);
  std::vector<Warning> warnings = diagnose_stack(source, request, method.basic.lower < 0);
  const StackSurvey survey = survey_stack(source, grid, request);
  std::ranges::copy(survey.warnings, std::back_inserter(warnings));
  const WeightedStack data = read_stack(survey.region.cropped(source), survey.corrections);
  stack = {};
  VolumeFit fit(data, grid, survey, !request.chosen, method);
  auto [volume, summary] = fit.run(monitor);
  if (const auto misfit = fit.misfit_warning(); misfit && warnings.empty()) {
    warnings.push_back(*misfit);
  }
  if (const auto blank = check_blank(data, survey.region.widened(grid), volume);
      blank && summary.succeeded()) {
    warnings.push_back(*blank);
    summary.status = Status::stalled;
  }
  volume = survey.region.crop(volume, grid);
  return {grid.unpack(volume), summary, fit.found_artifacts(), warnings};
}

}  // namespace suptomo
