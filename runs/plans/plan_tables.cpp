#include "runs/plans/plan_tables.hpp"

#include <map>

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

/// A misspelled title must not hide a column of limits. Columns of remarks do no harm.
void check_titles(const TitledTable& table, const std::vector<std::string_view>& known,
                  Watcher& watcher) {
  for (std::size_t column = 0; column < table.titles().size(); ++column) {
    const std::string& title = table.titles()[column];
    const bool numbers_the_lines =
        column == 0 && (title.empty() || title == "#" || title == "id" || title == "index" ||
                        title.starts_with("unnamed"));
    if (numbers_the_lines || std::ranges::count(known, title) > 0) {
      continue;
    }
    const auto has_number = [&](const TableRow& row) {
      return row.cells[column].find_first_of("0123456789") == 0;
    };
    require(std::ranges::none_of(table.rows(), has_number),
            "its column {} holds numbers, but is not one of {}: did you mean '{}'? Or remove it",
            title.empty() ? fmt::to_string(column + 1) : excerpt(title), fmt::join(known, ", "),
            nearest_name(title, known));
    if (!title.empty()) {
      watcher.note(fmt::format("the prescription's column {} is passed over", excerpt(title)));
    }
  }
}

std::vector<Goal> goals_of_short_form(const TitledTable& table, const TableRow& row) {
  std::vector<Goal> goals;
  const std::optional<double> least = table.number(row, "min", "Gy");
  const std::optional<double> most = table.number(row, "max", "Gy");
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

Goal goal_of_long_form(const TitledTable& table, const TableRow& row, GoalKind kind) {
  return {{},
          kind,
          table.number(row, "dose", "Gy"),
          table.number(row, "volume", "%"),
          table.number(row, "weight"),
          table.number(row, "exponent")};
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
                                     const std::vector<Structure>& structures, Watcher& watcher) {
  using Titles = std::vector<std::string_view>;
  const TitledTable table(bytes, "structure");
  const bool is_long = table.has("goal") || table.has("dose");
  check_titles(table,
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
    for (Goal& goal : is_long ? std::vector{goal_of_long_form(table, row, on_line(row, kind))}
                              : goals_of_short_form(table, row)) {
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
