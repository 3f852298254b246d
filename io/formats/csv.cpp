// A table of numbers in CSV or plain text. What could be read in two ways is refused.

#include "core/require.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/text_cells.hpp"

namespace suptomo {
namespace {

/// A title or a header is mostly words. A first row with one bad cell is still a row of data.
bool is_heading(const Cells& cells, std::size_t width) {
  const auto words = std::count_if(cells.begin(), cells.end(), [](std::string_view cell) {
    return !cell.empty() && !parse_cell(cell) && !is_missing_value(cell);
  });
  if (words == 0) {
    return false;
  }
  if (is_angle_name(cells.front()) && cells.front().find_first_of("+-.0123456789") != 0) {
    return true;  // The other titles may be numbers, such as the detectors' positions.
  }
  const bool starts_like_number = cells.front().find_first_of("+-.0123456789") == 0;
  return cells.size() == width ? 2 * words > std::ssize(cells) && (width > 1 || !starts_like_number)
                               : !parse_cell(cells.front()) || 2 * words >= std::ssize(cells);
}

/// Whether the values are 0, 1, 2, … or 1, 2, 3, ….
template <class Values>
bool counts_up(const Values& values) {
  const Index size = values.size();
  return size >= 3 && (values(0) == 0 || values(0) == 1) &&
         (values.tail(size - 1) - values.head(size - 1) == 1).all();
}

/// Says whether a column rises or falls in even steps, as angles do and measurements do not.
bool steps_evenly(const Eigen::ArrayXd& column) {
  constexpr Index convincing = 8;
  constexpr double least_span = 2;
  const Index steps = column.size() - 1;
  if (column.size() < convincing || !(std::abs(column[steps] - column[0]) >= least_span)) {
    return false;
  }
  const double step = (column[steps] - column[0]) / static_cast<double>(steps);
  return ((column.tail(steps) - column.head(steps) - step).abs() <= 0.1 * std::abs(step)).all();
}

/// Moves a column out of the table, and makes it the angles.
void take_angle_column(Table& table, Index column, std::string_view title, DataFile& opened) {
  const Eigen::ArrayXd angles = table.col(column);
  require(angles.allFinite(), "an angle in its column {} is not finite: correct it", column + 1);
  opened.angles = {{angles.begin(), angles.end()},
                   names_radians(title),
                   fmt::format("its column {}", column + 1)};
  opened.notes.push_back(
      fmt::format("its column {} holds angles, and is no part of the sinogram", column + 1));
  Table rest(table.rows(), table.cols() - 1);
  rest << table.leftCols(column), table.rightCols(rest.cols() - column);
  table = std::move(rest);
}

/// Data frames number their rows and columns when they are saved, and users put the angles first.
void drop_labels(Table& table, const Cells& titles, bool corner_is_empty, Expect expect,
                 DataFile& opened) {
  // A few values may count up by chance.
  constexpr Index convincing = 8;
  const Index skip = corner_is_empty ? 1 : 0;
  const auto names = table.row(0).tail(table.cols() - skip);
  const bool numbered_columns =
      table.rows() > 1 && (corner_is_empty ? names.size() == 1 || counts_up(names)
                                           : names.size() >= convincing && counts_up(names));
  if (numbered_columns) {
    table = table.bottomRows(table.rows() - 1).eval();
    opened.notes.emplace_back("its first row numbers the columns, and is left out");
  }
  // Where several titles name angles, the columns are the views.
  const bool may_hold_angles = expect == Expect::sinogram && table.cols() > 2;
  if (may_hold_angles && std::ranges::count_if(titles, is_angle_name) == 1) {
    const auto title = std::ranges::find_if(titles, is_angle_name);
    take_angle_column(table, title - titles.begin(), *title, opened);
  }
  const auto first_is_angles = [&] {
    return may_hold_angles && !opened.angles && table.cols() > 2 && steps_evenly(table.col(0)) &&
           !steps_evenly(table.col(1));
  };
  const bool numbered_rows = (expect != Expect::list || table.cols() == 2) &&
                             table.rows() >= convincing && counts_up(table.col(0));
  if (table.cols() > 1 &&
      (numbered_rows || (numbered_columns && corner_is_empty && !first_is_angles()))) {
    table = table.rightCols(table.cols() - 1).eval();
    opened.notes.emplace_back("its first column numbers the rows, and is left out");
  }
  if (first_is_angles()) {
    take_angle_column(table, 0, "", opened);
  }
}

/// "0,0", "1,3", "2,6" are decimals, or numbered values.
void check_lone_commas(const std::vector<TextLine>& lines, const Table& table) {
  const bool all_commas =
      std::all_of(lines.end() - table.rows(), lines.end(),
                  [](const TextLine& line) { return has_unquoted(line.text, ','); });
  require(!all_commas || !counts_up(table.col(0).floor()) || counts_up(table.col(0)),
          "line {}: {} may be one number or two: keep one column, with decimal points",
          lines.back().number, excerpt(lines.back().text));
}

}  // namespace

DataFile open_text(std::string_view bytes, Expect expect) {
  const std::string text = decode_text(bytes);
  std::vector<TextLine> lines = lines_with_content(text);
  require(!lines.empty(), "holds no numbers: give a file that does");
  const char separator = find_separator(lines, expect);
  const std::size_t last_width = split_cells(lines.back().text, separator).size();
  const auto first = std::find_if(lines.begin(), lines.end(), [&](const TextLine& line) {
    return !is_heading(split_cells(line.text, separator), last_width);
  });
  require(first != lines.end(), "holds no rows of numbers (line {} is {}): give a table of numbers",
          lines.back().number, excerpt(lines.back().text));
  DataFile opened{.format = "text"};
  if (first != lines.begin()) {
    opened.notes.push_back(fmt::format("its numbers start on line {}", first->number));
  }

  if (separator != ' ' && separator != '\t' && trim(first->text).ends_with(separator)) {
    opened.notes.emplace_back("the empty cells at the ends of its rows are left out");
  }
  const Cells top = split_cells(first->text, separator);
  const bool corner_is_empty = top.size() > 1 && top.front().empty();
  std::vector<double> values;
  DecimalMarks marks;
  for (auto line = first; line != lines.end(); ++line) {
    const Cells cells = split_cells(line->text, separator);
    for (std::size_t column = 0; column < cells.size(); ++column) {
      const std::optional<double> value =
          values.empty() && corner_is_empty ? NAN : parse_cell(cells[column]);
      if (!value) {
        refuse("line {}, column {}: {} is not a number: correct it, or remove the line",
               line->number, column + 1, excerpt(cells[column]));
      }
      marks.see(cells[column], line->number);
      values.push_back(*value);
    }
    require(cells.size() == top.size() && !cells.empty(),
            "line {} has {} values, but line {} has {}: give every row the same number",
            line->number, cells.size(), first->number, top.size());
  }
  marks.check(separator);
  Table table = Table::Map(values.data(), lines.end() - first, std::ssize(top));
  if (separator == ' ' && table.cols() == 1) {
    check_lone_commas(lines, table);
  }
  drop_labels(table, titles_above(text, first->number, separator, top.size()), corner_is_empty,
              expect, opened);
  opened.datasets = {table_dataset(std::move(table))};
  return opened;
}

}  // namespace suptomo
