#include "runs/plans/plan_tables.hpp"

#include <map>
#include <set>

#include "core/require.hpp"
#include "io/text.hpp"
#include "io/titled_table.hpp"
#include "planning/goals.hpp"

namespace suptomo {
namespace {

using TableRow = TitledTable::Row;

bool is_structure(std::string_view name, const std::vector<Structure>& structures) {
  return std::ranges::find(structures, name, &Structure::name) != structures.end();
}

std::vector<Goal> goals_of_short_form(const TitledTable& table, const TableRow& row,
                                      const LineUnits& units) {
  std::vector<Goal> goals;
  const std::optional<double> least = units.dose("min");
  const std::optional<double> most = units.dose("max");
  if (least && *least != -INFINITY) {
    goals.push_back({{}, GoalKind::min, least});
  }
  if (most && *most != INFINITY) {
    goals.push_back({{}, GoalKind::max, most});
  }
  if (const double weight = table.number(row, "mean-weight").value_or(0); weight != 0) {
    goals.push_back({.structures = {}, .kind = GoalKind::mean, .weight = weight});
  }
  return goals;
}

/// Counts the voxels in the union of some structures.
Index voxels_in(const std::vector<std::string>& names, const std::vector<Structure>& structures) {
  std::set<Index> voxels;
  for (const std::string& name : names) {
    const std::vector<Index>& own = std::ranges::find(structures, name, &Structure::name)->voxels;
    voxels.insert(own.begin(), own.end());
  }
  return std::ssize(voxels);
}

/// Runs `read`, and puts the line's number before the message of any InputError.
template <class Read>
auto on_line(const TableRow& row, const Read& read) {
  return naming(fmt::format("line {}", row.line), read);
}

}  // namespace

std::vector<Structure> parse_structures(std::string_view bytes, Index rows) {
  const TitledTable table(bytes, "structure");
  require(table.has("row"), "has no column 'row': give the titles structure,row");
  std::vector<Structure> structures;
  std::map<std::string, std::size_t> by_plain_name;
  for (const TableRow& row : table.rows()) {
    const std::string_view name = table.text(row, "structure");
    const std::string_view cell = table.text(row, "row");
    if (name.starts_with('#') && !parse_number(cell)) {
      continue;
    }
    const double number = table.number(row, "row").value_or(NAN);
    // "1.200" is 1200 where points group the thousands, and "1.000" must not be taken for 1.
    const bool may_be_grouped = cell.size() > 4 && cell[cell.size() - 4] == '.';
    if (name.empty() || !(number >= 1 && number <= static_cast<double>(rows)) ||
        number != std::floor(number) || may_be_grouped) {
      refuse(
          "line {}: {} of {} is no row of the matrix: give a name, and a whole number from 1 to "
          "{}{}",
          row.line, excerpt(cell), excerpt(name), rows,
          number == 0 ? ". If you count from 0, add 1 to every row" : "");
    }
    const auto [place, is_new] = by_plain_name.try_emplace(plain_word(name), structures.size());
    if (is_new) {
      structures.push_back({std::string(name), {}});
    }
    Structure& structure = structures[place->second];
    require(structure.name == name, "line {}: '{}' is also written '{}': spell it in one way",
            row.line, name, structure.name);
    structure.voxels.push_back(static_cast<Index>(number) - 1);
  }
  require(!structures.empty(), "has no lines below its header: give one for each voxel");
  return structures;
}

std::string structures_csv(const std::vector<Structure>& structures) {
  std::string text = "structure,row\n";
  for (const Structure& structure : structures) {
    for (const Index voxel : structure.voxels) {
      text += csv_line({structure.name, fmt::to_string(voxel + 1)});
    }
  }
  return text;
}

std::vector<std::string> find_structures(std::string_view written,
                                         const std::vector<Structure>& structures) {
  std::vector<std::string> found;
  for (std::string_view rest = trim(written); found.empty() || !rest.empty();) {
    // A name may have a plus sign of its own, so the longest one that fits is taken.
    std::size_t end = rest.size();
    while (end != std::string_view::npos && !is_structure(trim(rest.substr(0, end)), structures)) {
      end = end > 0 ? rest.rfind('+', end - 1) : std::string_view::npos;
    }
    if (end == std::string_view::npos) {
      std::vector<std::string_view> names;
      std::ranges::transform(structures, std::back_inserter(names), &Structure::name);
      const std::string_view unknown = trim(rest.substr(0, rest.find('+')));
      require(!unknown.empty() && !names.empty(), "a goal has no structure: name one");
      refuse("there is no structure '{}': did you mean '{}'?", unknown,
             nearest_name(unknown, names));
    }
    found.emplace_back(trim(rest.substr(0, end)));
    rest = rest.substr(std::min(end + 1, rest.size()));
  }
  return found;
}

GoalKind find_goal_kind(std::string_view written) {
  std::vector<std::string_view> names(goal_kinds);
  for (int kind = 0; kind < goal_kinds; ++kind) {
    names[kind] = goal_name(static_cast<GoalKind>(kind));
  }
  const std::string plain = plain_word(written);
  const auto found = std::ranges::find(names, plain);
  require(found != names.end(), "there is no goal {}: did you mean '{}'? The goals are {}",
          excerpt(written), nearest_name(plain, names), fmt::join(names, ", "));
  return static_cast<GoalKind>(found - names.begin());
}

std::vector<Goal> parse_prescription(std::string_view bytes,
                                     const std::vector<Structure>& structures, Watcher& watcher,
                                     const PrescriptionScales& scales) {
  using Titles = std::vector<std::string_view>;
  const TitledTable table(bytes, "structure");
  const bool is_long = table.has("goal") || table.has("dose");
  review_columns(table,
                 is_long ? Titles{"structure", "goal", "dose", "volume", "weight", "exponent"}
                         : Titles{"structure", "min", "max", "mean-weight"},
                 watcher);
  std::vector<Goal> goals;
  for (const TableRow& row : table.rows()) {
    const std::string_view name = table.text(row, "structure");
    const bool is_own_name = std::ranges::any_of(structures, [&](const Structure& each) {
      return each.name.starts_with('#') && name.starts_with(each.name);
    });
    if (row.cells.front().starts_with('#') && !is_own_name) {
      continue;
    }
    const auto names = on_line(row, [&] { return find_structures(name, structures); });
    const auto kind = [&] { return find_goal_kind(table.text(row, "goal")); };
    const LineUnits units(table, row, scales);
    const auto long_form = [&] {
      const Index voxels =
          scales.voxel_cc && !table.text(row, "volume").empty() ? voxels_in(names, structures) : 0;
      return Goal{{},
                  on_line(row, kind),
                  units.dose("dose"),
                  units.volume(voxels),
                  table.number(row, "weight"),
                  table.number(row, "exponent")};
    };
    for (Goal& goal : is_long ? std::vector{long_form()} : goals_of_short_form(table, row, units)) {
      goal.structures = names;
      on_line(row, [&] { goal.validate(); });
      goals.push_back(std::move(goal));
    }
  }
  require(!goals.empty(), "has no goals: give a line for each below the header");
  return goals;
}

std::vector<std::string> goal_titles() {
  return {"structure", "goal", "dose", "volume", "weight", "exponent"};
}

std::vector<std::string> goal_cells(const Goal& goal) {
  std::vector<std::string> cells = {structures_of(goal), std::string(goal_name(goal.kind))};
  for (const std::optional<double>& number : {goal.dose, goal.volume, goal.weight, goal.exponent}) {
    cells.push_back(number ? fmt::to_string(*number) : "");
  }
  return cells;
}

std::string prescription_csv(const std::vector<Goal>& goals) {
  std::string text = csv_line(goal_titles());
  for (const Goal& goal : goals) {
    text += csv_line(goal_cells(goal));
  }
  return text;
}

}  // namespace suptomo
