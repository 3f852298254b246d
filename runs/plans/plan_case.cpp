#include "runs/plans/plan_case.hpp"

#include "core/require.hpp"
#include "io/data_file.hpp"
#include "io/matrad_case.hpp"
#include "phantom/c_shape.hpp"
#include "planning/goals.hpp"
#include "runs/plans/matrad_plan.hpp"
#include "runs/plans/plan_tables.hpp"

namespace suptomo {
namespace {

PlanCase load_plain_case(const PlanRequest& request, Watcher& watcher) {
  require(!request.prescription.empty(), "there is no prescription: give --prescription FILE");
  const std::string structure_bytes = read_file(request.structures);
  check_readable(request.prescription);
  StoredMatrix matrix = read_matrix(request.matrix);
  const std::vector<Structure> structures =
      naming(request.structures, [&] { return parse_structures(structure_bytes, matrix.rows()); });
  matrix *= request.fractions.value_or(1);
  const Json source = {{"structures", request.structures},
                       {"fractions", request.fractions.value_or(1)},
                       {"matrix_checksum", checksum(matrix)}};
  return {take_matrix(matrix),
          structures,
          structures,
          read_prescription(request, structures, watcher),
          {},
          source};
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
                                    const std::vector<Structure>& structures, Watcher& watcher) {
  const std::string bytes = read_file(request.prescription);
  return naming(request.prescription,
                [&] { return parse_prescription(bytes, structures, watcher); });
}

PlanCase load_plan_case(const PlanRequest& request, Watcher& watcher) {
  require_within("fractions", request.fractions.value_or(1), 1, 1000);
  require(!request.structures.empty() || is_mat_file(split_file_and_name(request.matrix).file),
          "{} is no case of matRad: give --structures FILE and --prescription FILE with it",
          request.matrix);
  PlanCase loaded = request.structures.empty() ? load_matrad_case(request, watcher)
                                               : load_plain_case(request, watcher);
  loaded.source.update({{"matrix", request.matrix}, {"prescription", request.prescription}});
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
  return {take_matrix(made.influence), structures, structures, goals, {}, {{"example", true}}};
}

}  // namespace suptomo
