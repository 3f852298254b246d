#include "planning/goals.hpp"

#include "core/require.hpp"

namespace suptomo {
namespace {

enum class Use { never, may, must };

/// A kind of goal, and which numbers it takes.
struct GoalForm {
  std::string_view name;
  Use dose;
  Use volume;
  Use exponent = Use::never;
};

constexpr std::array<GoalForm, goal_kinds> goal_forms = {{
    {"min", Use::must, Use::never},
    {"max", Use::must, Use::never},
    {"min-mean", Use::must, Use::never},
    {"max-mean", Use::must, Use::never},
    {"min-volume", Use::must, Use::must},
    {"max-volume", Use::must, Use::must},
    {"mean", Use::may, Use::never},
    {"squared-deviation", Use::must, Use::never},
    {"squared-overdose", Use::must, Use::may},
    {"squared-underdose", Use::must, Use::may},
    {"eud", Use::may, Use::never, Use::must},
    {"min-eud", Use::must, Use::never, Use::must},
    {"max-eud", Use::must, Use::never, Use::must},
}};

}  // namespace

std::string_view goal_name(GoalKind kind) {
  return goal_forms.at(static_cast<std::size_t>(kind)).name;
}

std::string structures_of(const Goal& goal) {
  return fmt::to_string(fmt::join(goal.structures, "+"));
}

void Goal::validate() const {
  const GoalForm& form = goal_forms.at(static_cast<std::size_t>(kind));
  require(!structures.empty(), "a goal {} has no structure: name one", form.name);
  const std::string subject = fmt::format("the goal {} of {}", form.name, structures_of(*this));
  const auto check = [&](std::string_view name, std::optional<double> number, Use use, double low,
                         double high) {
    require(number || use != Use::must, "{} has no {}: give one", subject, name);
    require(!number || use != Use::never, "{} takes no {}: leave it out, or choose another goal",
            subject, name);
    require_within(fmt::format("the {} of {}", name, subject), number.value_or(0), low, high);
  };
  check("dose", dose, form.dose, 0, 1e12);
  check("volume", volume, form.volume, 0, 100);
  check("weight", weight, is_limit() ? Use::never : Use::may, 0, 1e12);
  check("exponent", exponent, form.exponent, -1000, 1000);
  require(exponent != 0, "{} has the exponent 0: give 1 for the mean, or more for a serial organ",
          subject);
  require(exponent.value_or(1) >= 1 || dose,
          "{} has an exponent below 1, as for a target: give the dose that it should get", subject);
}

bool asks_for_dose(const Goal& goal) {
  using enum GoalKind;
  const bool only_lowers = goal.kind == max || goal.kind == max_mean || goal.kind == max_volume ||
                           goal.kind == squared_overdose || goal.kind == max_eud;
  return !only_lowers && goal.dose > 0 && goal.weight != 0 && goal.volume != 0;
}

double dose_tolerance(const std::vector<Goal>& goals, const InequalityOptions& options) {
  double highest = 0;
  for (const Goal& goal : goals) {
    highest = std::max(highest, goal.dose.value_or(0));
  }
  return options.epsilon.value_or(std::min(default_dose_tolerance, highest / 1000));
}

bool PlacedGoal::is_lower_limit() const {
  return kind == GoalKind::min || kind == GoalKind::min_mean || kind == GoalKind::min_volume ||
         kind == GoalKind::min_eud;
}

bool PlacedGoal::is_convex_limit() const {
  return limits_an_eud() ? (is_lower_limit() ? exponent <= 1 : exponent >= 1) : !volume;
}

Index PlacedGoal::exempt_voxels() const {
  if (!volume) {
    return 0;
  }
  const bool cold_ones = kind == GoalKind::min_volume || kind == GoalKind::squared_underdose;
  const double share = (cold_ones ? 100 - *volume : *volume) / 100;
  // The small term keeps 29% of 100 voxels from being rounded down to 28.
  return static_cast<Index>(share * static_cast<double>(voxels.size()) + 1e-7);
}

std::vector<Index> distinct_voxels(const Structure& structure, Index rows) {
  std::vector<Index> voxels = structure.voxels;
  if (!std::ranges::is_sorted(voxels)) {
    std::ranges::sort(voxels);
  }
  voxels.erase(std::unique(voxels.begin(), voxels.end()), voxels.end());
  require(!voxels.empty(), "the structure {} has no voxels: give it some, or leave it out",
          structure.name);
  require(voxels.front() >= 0 && voxels.back() < rows,
          "the structure {} has the voxel {}: give rows of the matrix, from 0 to {}",
          structure.name, voxels.front() < 0 ? voxels.front() : voxels.back(), rows - 1);
  return voxels;
}

std::vector<PlacedGoal> place_goals(const std::vector<Structure>& structures,
                                    const std::vector<Goal>& goals, Index rows) {
  std::vector<PlacedGoal> placed;
  for (const Goal& goal : goals) {
    goal.validate();
    Structure joined{structures_of(goal), {}};
    for (const std::string& name : goal.structures) {
      const auto count = std::ranges::count(structures, name, &Structure::name);
      require(count == 1, "{} structures are named {}: a goal needs exactly one", count, name);
      const std::vector<Index>& own = std::ranges::find(structures, name, &Structure::name)->voxels;
      joined.voxels.insert(joined.voxels.end(), own.begin(), own.end());
    }
    placed.push_back({goal, distinct_voxels(joined, rows)});
  }
  return placed;
}

}  // namespace suptomo
