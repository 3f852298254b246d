// What a case of matRad means. Its matrix gives the dose of one fraction, its goals are for the
// whole course, and where structures with goals overlap, their priorities say which has a voxel.

#include "runs/plans/matrad_plan.hpp"

#include "core/require.hpp"
#include "io/formats/matlab/matrad_case.hpp"
#include "io/text.hpp"
#include "planning/goals.hpp"

namespace suptomo {
namespace {

constexpr std::string_view own_goals_instead = "remove it, or give all goals with --prescription";

/// Gives the goals that one of matRad's functions stands for, without their structure.
std::vector<Goal> goals_of(const MatRadFunction& function, double fractions) {
  using enum GoalKind;
  const std::string& whole = function.class_name;
  require(!whole.empty(),
          "a goal is stored as an object, or in an old layout: save it as struct(goal) in a recent "
          "matRad, or give all goals with --prescription");
  require(function.robustness.empty() || function.robustness == "none",
          "{} is robust, which is not offered: {}", excerpt(whole), own_goals_instead);
  const auto parameter = [&](std::size_t index) {
    require(index < function.parameters.size() && !std::isnan(function.parameters[index]),
            "{} lacks its parameter {}: {}", whole, index + 1, own_goals_instead);
    return function.parameters[index];
  };
  const auto is = [&](std::string_view kind, std::string_view name) {
    return whole == fmt::format("Dose{}s.matRad_{}", kind, name);
  };
  const double penalty = function.penalty;
  std::vector<Goal> goals;
  const auto add_if = [&](bool limits_anything, const Goal& goal) {
    goals.insert(goals.end(), limits_anything ? 1 : 0, goal);
  };
  if (const bool on_voxels = is("Constraint", "MinMaxDose");
      on_voxels || is("Constraint", "MinMaxMeanDose")) {
    add_if(parameter(0) > 0, {{}, on_voxels ? min : min_mean, parameter(0)});
    add_if(std::isfinite(parameter(1)), {{}, on_voxels ? max : max_mean, parameter(1)});
  } else if (is("Constraint", "MinMaxDVH")) {
    add_if(parameter(1) > 0, {{}, min_volume, parameter(0), parameter(1)});
    add_if(parameter(2) < 100, {{}, max_volume, parameter(0), parameter(2)});
  } else if (is("Constraint", "MinMaxEUD")) {
    add_if(parameter(1) > 0, {{}, min_eud, parameter(1), {}, {}, parameter(0)});
    add_if(std::isfinite(parameter(2)), {{}, max_eud, parameter(2), {}, {}, parameter(0)});
  } else if (is("Objective", "SquaredDeviation")) {
    goals = {{{}, squared_deviation, parameter(0), {}, penalty}};
  } else if (is("Objective", "SquaredOverdosing")) {
    goals = {{{}, squared_overdose, parameter(0), {}, penalty}};
  } else if (is("Objective", "SquaredUnderdosing")) {
    goals = {{{}, squared_underdose, parameter(0), {}, penalty}};
  } else if (is("Objective", "MaxDVH")) {
    goals = {{{}, squared_overdose, parameter(0), parameter(1), penalty}};
  } else if (is("Objective", "MinDVH")) {
    goals = {{{}, squared_underdose, parameter(0), parameter(1), penalty}};
  } else if (is("Objective", "EUD")) {
    goals = {{{}, eud, parameter(0), {}, penalty, parameter(1)}};
  } else if (is("Objective", "MeanDose")) {
    // matRad adds up its terms for one fraction. For the whole course the squared ones grow by the
    // square of the fractions, and a linear one keeps up with them only by this factor.
    const double dose = function.parameters.empty() ? 0 : parameter(0);
    const bool is_squared = function.parameters.size() > 1 && parameter(1) == 2;
    goals = {is_squared ? Goal{{}, eud, dose, {}, penalty, 1}
                        : Goal{{}, mean, dose, {}, penalty * fractions}};
  } else {
    refuse("{} is not offered: {}", whole, own_goals_instead);
  }
  return goals;
}

/// Gives the quantity that matRad would optimize. Without a word in pln, the model decides, and
/// without a model, what the dij holds.
std::string quantity_of(const MatRadCase& stored) {
  const bool is_unknown = stored.bio_model.empty() || stored.bio_model == "?";
  const bool is_physical =
      is_unknown ? !stored.rbe && !stored.has_variable_rbe : stored.bio_model == "none";
  return !stored.quantity.empty() ? stored.quantity : is_physical ? "physicalDose" : "RBExDose";
}

/// Gives the factor from the physical dose to that quantity, or nothing if there is no such factor.
std::optional<double> constant_rbe(const MatRadCase& stored) {
  constexpr double usual_for_protons = 1.1;
  const std::string quantity = quantity_of(stored);
  const bool is_unknown = stored.bio_model.empty() || stored.bio_model == "?";
  if (quantity == "physicalDose") {
    return 1;
  }
  if (quantity != "RBExDose" ||
      (is_unknown ? stored.has_variable_rbe : stored.bio_model != "constRBE")) {
    return std::nullopt;
  }
  return stored.rbe || stored.radiation != "protons" ? stored.rbe : usual_for_protons;
}

std::vector<Goal> own_goals(const MatRadCase& stored, double fractions) {
  require(constant_rbe(stored).has_value(),
          "has goals for {}, which is not offered: give goals for the physical dose with "
          "--prescription",
          quantity_of(stored) == "RBExDose" ? "a variable or unknown RBE"
                                            : "the quantity " + excerpt(quantity_of(stored)));
  std::vector<Goal> goals;
  for (const MatRadStructure& structure : stored.structures) {
    for (std::size_t at = 0; !structure.is_ignored && at < structure.functions.size(); ++at) {
      naming(structure.name, [&] {
        for (Goal& goal : goals_of(structure.functions[at], fractions)) {
          goal.structures = {structure.name};
          goals.push_back(std::move(goal));
        }
      });
    }
  }
  require(!goals.empty(), "has no goals in its cst: give them with --prescription");
  return goals;
}

/// Lists the structures under names that differ.
std::vector<Structure> named_structures(MatRadCase& stored) {
  std::vector<Structure> structures;
  for (MatRadStructure& each : stored.structures) {
    while (std::ranges::count(structures, each.name, &Structure::name) > 0) {
      each.name += fmt::format(" ({})", structures.size() + 1);
    }
    structures.push_back({each.name, each.voxels});
  }
  return structures;
}

/// A structure loses the voxels of every one that has a lower number and a goal.
void apply_priorities(const MatRadCase& stored, bool goals_are_own, PlanCase& loaded) {
  const auto has_goals = [&](const MatRadStructure& each) {
    return goals_are_own ? !each.functions.empty()
                         : std::ranges::any_of(loaded.goals, std::bind_front(has_goal, each.name));
  };
  std::vector<double> owner(loaded.influence.rows(), INFINITY);
  for (const MatRadStructure& each : stored.structures) {
    if (has_goals(each)) {
      for (const Index voxel : each.voxels) {
        owner[voxel] = std::min(owner[voxel], each.priority);
      }
    }
  }
  for (std::size_t at = 0; at < loaded.planned.size(); ++at) {
    auto& [name, voxels] = loaded.planned[at];
    const MatRadStructure& own = stored.structures[at];
    const auto lost =
        std::erase_if(voxels, [&](Index voxel) { return owner[voxel] < own.priority; });
    if (has_goals(own) && lost > 0) {
      loaded.source["voxels_lost_to_priorities"][name] = lost;
    }
  }
}

/// Goals that are left without voxels are dropped, as matRad does.
void drop_empty_goals(PlanCase& loaded) {
  for (const Structure& own : loaded.planned) {
    const std::string& name = own.name;
    if (own.voxels.empty() && std::erase_if(loaded.goals, [&](const Goal& goal) {
                                return goal.structures == std::vector{name};
                              }) > 0) {
      loaded.warnings.push_back(
          {"empty",
           fmt::format("the goals of {} are left out, because it has no voxel of its own on "
                       "the dose grid: check its priority, or use a finer grid",
                       name)});
    }
  }
}

/// Checks the reading of the matrix against the dose that matRad has computed with it.
void compare_with_stored_dose(const MatRadCase& stored, double factor, PlanCase& loaded,
                              Watcher& watcher) {
  const Eigen::VectorXd expected =
      factor * Eigen::VectorXd::Map(stored.dose.data(), std::ssize(stored.dose));
  if (loaded.stored_weights.size() == 0 || expected.isZero(0)) {
    return;
  }
  const Vector found = evaluate_plan(loaded.influence, {}, {}, loaded.stored_weights).dose;
  const double error =
      (found.cast<double>() - expected).cwiseAbs().maxCoeff() / expected.cwiseAbs().maxCoeff();
  loaded.source["stored_dose_error"] = error;
  if (error < 1e-3) {
    watcher.note(
        fmt::format("the stored weights give the stored dose, to {:.1e} of its peak", error));
  } else {
    loaded.warnings.push_back(
        {"stored",
         fmt::format("the stored weights miss the stored dose by {:.2g} of its peak: check "
                     "that dij and resultGUI belong together",
                     error)});
  }
}

}  // namespace

PlanCase load_matrad_case(const PlanRequest& request, Watcher& watcher) {
  MatRadCase stored = read_matrad_case(request.matrix);
  const double fractions = request.fractions ? *request.fractions : stored.fractions.value_or(0);
  require(fractions >= 1 && fractions <= 1000,
          "{}: has no usable pln.numOfFractions: give --fractions N", request.matrix);
  const double rbe = constant_rbe(stored).value_or(1);
  require_between("dij.RBE", rbe, 0, 100);
  stored.influence *= fractions * rbe;
  const Json source = {
      {"fractions", fractions},
      {"rbe", rbe},
      {"dose_grid", stored.grid ? std::vector{stored.grid->lengths[1], stored.grid->lengths[0],
                                              stored.grid->lengths[2]}
                                : std::vector<int>{}},
      {"matrix_checksum", checksum(stored.influence)}};
  const std::vector<Structure> structures = named_structures(stored);
  const bool goals_are_own = !request.has_prescription();
  const std::optional<double> voxel_cc =
      stored.grid ? std::optional(stored.grid->voxel_cc()) : std::nullopt;
  PlanCase loaded{take_matrix(stored.influence),
                  structures,
                  structures,
                  goals_are_own
                      ? naming(request.matrix, [&] { return own_goals(stored, fractions); })
                      : read_prescription(request, structures, watcher, voxel_cc),
                  {},
                  source,
                  {},
                  stored.grid};
  apply_priorities(stored, goals_are_own, loaded);
  if (Watcher silent; !goals_are_own) {
    // A volume in cc is a share of what the priorities have left.
    loaded.goals = read_prescription(request, loaded.planned, silent, voxel_cc);
  }
  drop_empty_goals(loaded);
  std::erase_if(loaded.structures, [](const Structure& each) { return each.voxels.empty(); });

  watcher.note(
      fmt::format("doses are for all {} fractions{}{}", fractions,
                  rbe != 1 ? fmt::format(", with an RBE of {}", rbe) : "",
                  stored.was_resampled ? "; the structures were moved to the dose grid" : ""));
  const Json losses = loaded.source.value("voxels_lost_to_priorities", Json::object());
  for (const auto& [name, count] : losses.items()) {
    watcher.note(
        fmt::format("the goals of {} leave out {} voxels, which structures of higher priority have",
                    name, count.dump()));
  }
  if (!constant_rbe(stored)) {
    loaded.warnings.push_back(
        {"quantity", fmt::format("pln optimizes {}, but all doses here are physical: give the "
                                 "prescription in physical Gy",
                                 excerpt(quantity_of(stored)))});
  }
  if (stored.bounds_monitor_units) {
    loaded.warnings.push_back({"monitor-units",
                               "pln.propOpt.boundMU is set, but each beamlet's own bounds are not "
                               "offered: check the weights, or give --lower and --upper for all"});
  }
  if (stored.scenarios > 1) {
    loaded.warnings.push_back(
        {"scenarios", fmt::format("only the first of {} scenarios is planned: check the "
                                  "others in matRad",
                                  stored.scenarios)});
  }
  if (std::ssize(stored.weights) == loaded.influence.columns()) {
    const Vector weights =
        Eigen::VectorXd::Map(stored.weights.data(), std::ssize(stored.weights)).cast<float>();
    loaded.stored_weights = weights.allFinite() ? weights : Vector();
  }
  compare_with_stored_dose(stored, fractions * rbe, loaded, watcher);
  return loaded;
}

}  // namespace suptomo
