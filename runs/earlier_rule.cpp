#include "runs/earlier_rule.hpp"

#include "runs/record/identity.hpp"
#include "runs/record/run_folder.hpp"
#include "runs/recorded_run.hpp"
#include "tomography/calibrate/center.hpp"

namespace suptomo {
namespace {

/// Gives the identity of the work in a slice's folder, with the input of a finished one. It is
/// empty if there is none.
Json trace_of(const ScanInput& input, int row, const Recording& recording) {
  const bool is_stack = input.is_stack_of_slices();
  const Path folder =
      is_stack ? slice_folder(recording, input.opened().slices[row]) : recording.folder;
  Json trace = recording.resume == Resume::never ? Json::object() : checkpoint_identity(folder);
  const std::optional<RunRecord> record =
      trace.empty() && is_stack ? find_record(folder) : std::nullopt;
  return record ? record_json(*record) : trace;
}

ScanGeometry with_plain_center(const ScanInput& input) {
  ScanGeometry geometry = input.source().geometry.plane;
  const std::optional<Center>& center = input.settings().center;
  if (center && std::holds_alternative<FindCenter>(*center)) {
    const RowSource& all = input.all_views();
    geometry.center = plain_center(all.geometry.plane, all.read(all.geometry.rows / 2).sinogram);
  }
  return geometry;
}

}  // namespace

std::optional<EarlierProblem> problem_of_release_1_0(const ScanInput& input, const Grid& grid,
                                                     const ScanMethod& method,
                                                     const std::optional<std::string>& correct,
                                                     const Recording& recording) {
  const RowSource& source = input.source();
  if (source.joined || !source.geometry.is_circle() || recording.folder.empty() ||
      correct.value_or("none") != "none") {
    return std::nullopt;
  }
  // The first slice that has left a trace says how the work was begun.
  Json trace = Json::object();
  int row = -1;
  while (trace.empty() && ++row < source.geometry.rows) {
    trace = trace_of(input, row, recording);
  }
  if (trace.empty() || trace.contains("plan_checksum") ||
      (!correct && trace["input"].contains("correct"))) {
    return std::nullopt;
  }
  const ScanGeometry geometry = with_plain_center(input);
  const EarlierProblem earlier{geometry, input.settings().grid(geometry)};
  const Vector sinogram = source.read(row).sinogram;
  const bool differs =
      method.corrections || geometry != source.geometry.plane || earlier.grid != grid;
  const Json identity =
      run_identity({geometry, earlier.grid, sinogram, method.blob_step}, method.recipe);
  leave_criterion_open(trace, identity);
  return differs && is_same_run(trace, identity) ? std::optional(earlier) : std::nullopt;
}

}  // namespace suptomo
