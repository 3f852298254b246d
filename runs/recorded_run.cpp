#include "runs/recorded_run.hpp"

#include "runs/input/geometry_json.hpp"
#include "runs/record/recorder.hpp"
#include "runs/record/slice_form.hpp"
#include "tomography/procedures.hpp"

namespace suptomo {

Json run_identity(const ScanProblem& problem, const Recipe& options) {
  Json identity =
      run_identity(geometry_json(problem.geometry, problem.grid), problem.sinogram, options);
  if (problem.blob_step) {
    identity["geometry"]["blobs"] = *problem.blob_step;
  }
  return identity;
}

RunRecord record_run(const ScanProblem& problem, const Recipe& options, const Recording& recording,
                     Watcher& watcher) {
  const ExaminedScan scan =
      examine(single_row(problem.geometry, {problem.sinogram}), {problem.grid, 1},
              {.recipe = options, .blob_step = problem.blob_step, .diagnoses = false});
  const ScanPart part = read_part(scan, {0, 1});
  return record_procedure(
      *choose_procedure(scan, part), EquationsForm(scan.projector, problem.grid, problem.sinogram),
      {method_facts(options), run_identity(problem, options)}, recording, watcher);
}

RunRecord record_run(const LinearOperator& matrix, const std::string& matrix_checksum,
                     const Vector& data, Shape shape, const Recipe& options,
                     const Recording& recording, Watcher& watcher) {
  const Json geometry = {{"matrix_checksum", matrix_checksum},
                         {"views", matrix.views()},
                         {"shape", voxel_lengths(matrix) ? matrix.unknown_lengths()
                                                         : std::vector{shape.rows, shape.columns}}};
  const auto procedure = solving_procedure(matrix, data, shape, options);
  const Vector corrected = options.emission.corrected(data);
  return record_procedure(*procedure, EquationsForm(matrix, shape, corrected),
                          {method_facts(options), run_identity(geometry, data, options)}, recording,
                          watcher);
}

}  // namespace suptomo
