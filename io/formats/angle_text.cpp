// Angles in a text file: a plain list, or one column of a log whose other columns may hold
// anything.

#include <fmt/ranges.h>

#include "io/formats/formats.hpp"
#include "io/formats/text_cells.hpp"

namespace suptomo {
namespace {

/// Titles settle what the last row leaves open: whether "1,5" is one number, and whether a blank
/// within a file's name parts two columns.
char separator_of_log(const std::vector<TextLine>& lines) {
  const char guess = find_separator(lines, Expect::list);
  for (const char separator : {'\t', ','}) {
    const Cells titles = split_cells(lines.front().text, separator);
    // In "angle, degrees" the comma parts nothing.
    const bool ends_in_unit =
        titles.size() == 2 && lower_case_words(titles[1]).size() == 1 && names_radians(titles[1]);
    if (guess == ' ' && titles.size() > 1 && !ends_in_unit &&
        std::ranges::any_of(titles, is_angle_name) &&
        split_cells(lines.back().text, separator).size() == titles.size()) {
      return separator;
    }
  }
  return guess;
}

/// Gives the index of the column that is asked for, or of the only one that is named like angles.
std::optional<std::size_t> angle_column(const Cells& titles, std::size_t columns,
                                        const std::string& wanted) {
  if (const std::optional<double> number = parse_number(wanted)) {
    require(
        *number >= 1 && *number <= static_cast<double>(columns) && *number == std::floor(*number),
        "has no column {}: give one from 1 to {}", excerpt(wanted), columns);
    return static_cast<std::size_t>(*number) - 1;
  }
  const auto matches = [&](std::string_view title) {
    return wanted.empty() ? is_angle_name(title) : title == wanted;
  };
  const auto count = std::ranges::count_if(titles, matches);
  require(count == 1 || (count == 0 && wanted.empty()),
          "say which column holds the angles, as in --angles FILE:2. Its titles are {}",
          excerpt(fmt::to_string(fmt::join(titles, ", "))));
  return count == 1 ? std::optional(std::ranges::find_if(titles, matches) - titles.begin())
                    : std::nullopt;
}

std::vector<double> read_column(std::span<const TextLine> rows, char separator, std::size_t columns,
                                std::size_t column) {
  std::vector<double> values;
  DecimalMarks marks;
  for (const TextLine& row : rows) {
    const Cells cells = split_cells(row.text, separator);
    // Empty cells at the end are dropped. Only between blanks would a missing cell shift the
    // others.
    require(cells.size() == columns ||
                (cells.size() < columns && cells.size() > column && separator != ' '),
            "line {} has {} values, but the table has {} columns: give every row the same number",
            row.number, cells.size(), columns);
    const double value = parse_cell(cells[column]).value_or(NAN);
    require(std::isfinite(value),
            "line {}, column {}: {} is not a number: correct it, or remove the line", row.number,
            column + 1, excerpt(cells[column]));
    marks.see(cells[column], row.number);
    values.push_back(value);
  }
  marks.check(separator);
  return values;
}

}  // namespace

AngleList parse_angle_text(std::string_view bytes, const std::string& column) {
  const std::string text = decode_text(bytes);
  const std::vector<TextLine> lines = lines_with_content(text);
  require(!lines.empty(), "holds no numbers: give a file that does");
  const char separator = separator_of_log(lines);
  std::size_t columns = split_cells(lines.back().text, separator).size();
  const auto first = std::ranges::find_if(lines, [&](const TextLine& line) {
    const Cells cells = split_cells(line.text, separator);
    return cells.size() >= columns - (columns > 2 ? 1 : 0) &&
           std::ranges::none_of(cells, is_angle_name) &&
           std::ranges::any_of(cells,
                               [](std::string_view cell) { return parse_cell(cell).has_value(); });
  });
  Cells titles;
  if (first != lines.end()) {
    titles = titles_above(text, first->number, separator, columns);
    if (titles.empty() &&
        separator != ' ') {  // The last column may be one for remarks, and mostly empty.
      titles = titles_above(text, first->number, separator, columns + 1);
      columns += titles.empty() ? 0 : 1;
    }
  }
  const std::optional<std::size_t> chosen =
      columns > 1 || !column.empty() ? angle_column(titles, columns, column) : std::nullopt;
  if (chosen && columns > 1 && lines.end() - first > 1) {
    // Every line below the titles is a row, even one in which nothing is a number.
    const auto from = std::min(first, std::ranges::find_if(lines, [&](const TextLine& line) {
                                 return !titles.empty() && line.text.data() > titles.back().data();
                               }));
    const std::string_view title = titles.empty() ? "" : titles[*chosen];
    return {read_column({from, lines.end()}, separator, columns, *chosen), names_radians(title),
            std::string(title)};
  }
  const DatasetPointer list = open_text(bytes, Expect::list).datasets.front();
  require(list->long_axes() <= 1,
          "holds a table ({}), where a list is needed: name the column, as in --angles FILE:2",
          list->description());
  AngleList angles = read_angle_array(*list);
  angles.radians = titles.size() == 1 && is_angle_name(titles.front())
                       ? names_radians(titles.front())
                       : std::nullopt;
  return angles;
}

}  // namespace suptomo
