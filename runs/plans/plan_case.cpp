#include "runs/plans/plan_case.hpp"

#include "core/require.hpp"
#include "io/data_file.hpp"
#include "io/formats/matlab/matrad_case.hpp"
#include "phantom/c_shape.hpp"
#include "planning/goals.hpp"
#include "runs/plans/matrad_plan.hpp"
#include "runs/plans/plan_tables.hpp"

namespace suptomo {
namespace {

/// Gives the matrix for the whole course, and adds its checksum to `source` if it is read here.
MatrixOperator influence_of(const PlanRequest& request, Json& source) {
  if (request.influence && !request.fractions) {
    return *request.influence;
  }
  StoredMatrix matrix =
      request.influence ? to_sparse(*request.influence) : read_matrix(request.matrix);
  matrix *= request.fractions.value_or(1);
  source["matrix_checksum"] = checksum(matrix);
  return take_matrix(matrix);
}

PlanCase load_plain_case(const PlanRequest& request, Watcher& watcher) {
  require(request.has_prescription(), "there is no prescription: give --prescription");
  // The small files are looked for before the large one is read.
  for (const std::string& file : {request.structures, request.prescription}) {
    if (!file.empty()) {
      check_readable(file);
    }
  }
  Json source = {{"structures", request.structures}, {"fractions", request.fractions.value_or(1)}};
  const MatrixOperator influence = influence_of(request, source);
  std::vector<Structure> structures = request.structure_list;
  if (structures.empty()) {
    const std::string bytes = read_file(request.structures);
    structures =
        naming(request.structures, [&] { return parse_structures(bytes, influence.rows()); });
  }
  for (Structure& structure : structures) {
    structure.voxels = distinct_voxels(structure, influence.rows());
  }
  return {influence, structures, structures, read_prescription(request, structures, watcher),
          {},        source};
}

/// Warns of goals that are well formed, and yet hardly what was meant.
void review_goals(PlanCase& loaded, Watcher& watcher) {
  std::vector<std::string_view> free;
  for (const Structure& structure : loaded.structures) {
    if (std::ranges::none_of(loaded.goals, std::bind_front(has_goal, structure.name))) {
      free.push_back(structure.name);
    }
  }
  if (!free.empty()) {
    watcher.note(fmt::format("these structures have no goal: {}", fmt::join(free, ", ")));
  }
  for (const Goal& goal : loaded.goals) {
    if (goal.kind == GoalKind::min_volume && goal.volume > 0 && goal.volume <= 1) {
      loaded.warnings.push_back(
          {"volume", fmt::format("the goal min-volume of {} covers only {}% of it: volumes are in "
                                 "percent, so write 95 for 95%",
                                 structures_of(goal), *goal.volume)});
    }
  }
}

}  // namespace

MatrixOperator take_matrix(StoredMatrix& matrix) {
  // Eigen's sparse matrices cannot be moved, but one that is marked so gives its memory away.
  return MatrixOperator(matrix.markAsRValue());
}

std::vector<Goal> read_prescription(const PlanRequest& request,
                                    const std::vector<Structure>& structures, Watcher& watcher,
                                    std::optional<double> voxel_cc) {
  const bool is_file = !request.prescription.empty();
  const std::string bytes = is_file ? read_file(request.prescription) : request.prescription_text;
  return naming(is_file ? request.prescription : "the prescription", [&] {
    return parse_prescription(bytes, structures, watcher, {request.reference_dose, voxel_cc});
  });
}

PlanCase load_plan_case(const PlanRequest& request, Watcher& watcher) {
  require_within("fractions", request.fractions.value_or(1), 1, 1000);
  require_positive("reference-dose", request.reference_dose.value_or(1));
  require(!request.reference_dose || request.has_prescription(),
          "--reference-dose would have no effect: it is for a --prescription in percent");
  const bool is_plain = !request.structures.empty() || !request.structure_list.empty();
  require(is_plain || (!request.influence && is_mat_file(split_file_and_name(request.matrix).file)),
          "{} is no case of matRad: give --structures and --prescription with it",
          request.influence ? "the matrix" : request.matrix);
  PlanCase loaded =
      is_plain ? load_plain_case(request, watcher) : load_matrad_case(request, watcher);
  loaded.source.update({{"matrix", request.matrix}, {"prescription", request.prescription}});
  if (request.reference_dose) {
    loaded.source["reference_dose"] = *request.reference_dose;
  }
  review_goals(loaded, watcher);
  return loaded;
}

PlanCase example_plan_case() {
  CShapeCase made = c_shape_case();
  const std::vector<Structure> structures = {
      {"Target", made.target}, {"Core", made.core}, {"Body", made.body}};
  const std::vector<Goal> goals = {{{"Target"}, GoalKind::min, 50},
                                   {{"Body"}, GoalKind::max, 55},
                                   {{"Core"}, GoalKind::max, 25},
                                   {.structures = {"Core"}, .kind = GoalKind::mean, .weight = 0.5},
                                   {.structures = {"Body"}, .kind = GoalKind::mean, .weight = 1}};
  const double voxel = CShapeOptions{}.voxel;
  const double corner = voxel * (1 - made.side) / 2;
  return {
      take_matrix(made.influence),
      structures,
      structures,
      goals,
      {},
      {{"example", true}},
      {},
      DoseGrid{{made.side, made.side, 1}, {corner, corner, 0}, {voxel, voxel, voxel}, made.rows}};
}

}  // namespace suptomo
