#include "io/formats/text_cells.hpp"

namespace suptomo {

bool is_missing_value(std::string_view text) {
  constexpr std::array<std::string_view, 7> marks = {"#N/A",  "#DIV/", "#VALUE!", "#NUM!",
                                                     "#REF!", "n/a",   "N/A"};
  return text == "NA" ||
         std::ranges::any_of(marks, [&](std::string_view mark) { return text.starts_with(mark); });
}

std::vector<TextLine> lines_with_content(std::string_view text) {
  std::vector<TextLine> lines;
  int number = 0;
  for (const std::string_view line : split(text, '\n')) {
    ++number;
    const std::string_view content = trim(line);
    const bool comment = content.starts_with('%') || content.starts_with("```") ||
                         (content.starts_with('#') && !is_missing_value(content));
    if (!comment && content.find_first_not_of(",;|\t \"") != nowhere) {
      lines.push_back({number, line});
    }
  }
  return lines;
}

bool has_unquoted(std::string_view line, char wanted) {
  bool quoted = false;
  return std::any_of(line.begin(), line.end(), [&](char letter) {
    quoted = quoted != (letter == '"');
    return !quoted && letter == wanted;
  });
}

char find_separator(const std::vector<TextLine>& lines, Expect expect) {
  const std::string_view last = trim(lines.back().text);
  for (const char separator : {';', '|'}) {
    if (has_unquoted(last, separator)) {
      return separator;
    }
  }
  const Cells words = split_words(last);
  const bool commas_within_words =
      std::none_of(words.begin(), words.end(), [](std::string_view word) {
        return word.starts_with(',') || word.ends_with(',') ||
               std::count(word.begin(), word.end(), ',') > 1;
      });
  const bool lone_decimal = expect == Expect::list && lines.size() > 1 && last.find('.') == nowhere;
  if (has_unquoted(last, ',') && !(commas_within_words && (words.size() > 1 || lone_decimal))) {
    return ',';
  }
  return has_unquoted(last, '\t') && split(last, '\t').size() >= words.size() ? '\t' : ' ';
}

Cells split_cells(std::string_view line, char separator) {
  Cells cells = separator == ' ' ? split_words(line) : Cells{};
  bool quoted = false;
  for (std::size_t start = 0, at = 0; separator != ' ' && at <= line.size(); ++at) {
    if (at == line.size() || (line[at] == separator && !quoted)) {
      cells.push_back(trim(line.substr(start, at - start)));
      start = at + 1;
    } else if (line[at] == '"') {
      quoted = !quoted;
    }
  }
  for (std::string_view& cell : cells) {
    if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"') {
      cell = trim(cell.substr(1, cell.size() - 2));
    }
  }
  while (!cells.empty() && cells.back().empty()) {
    cells.pop_back();
  }
  return cells;
}

std::optional<double> parse_cell(std::string_view cell) {
  if (cell.find_first_of(",dD") == nowhere) {
    return parse_number(cell);
  }
  // Fortran writes the exponent of a double with a D.
  std::string pointed(cell);
  std::ranges::replace_if(
      pointed, [](char letter) { return letter == 'd' || letter == 'D'; }, 'e');
  std::replace(pointed.begin(), pointed.end(), ',', '.');
  return parse_number(pointed);
}

Cells titles_above(std::string_view text, int first, char separator, std::size_t columns) {
  const std::vector<std::string_view> lines = split(text, '\n');
  Cells nearest;
  for (int index = first - 2; index >= 0; --index) {
    std::string_view line = lines[index];
    line.remove_prefix(std::min(line.find_first_not_of("#% "), line.size()));
    Cells titles = columns == 1 && !line.empty() ? Cells{line} : split_cells(line, separator);
    // Between blanks, a unit in brackets belongs to the title before it.
    for (std::size_t at = titles.size(); separator == ' ' && at-- > 1;) {
      if (titles[at].starts_with('(') || titles[at].starts_with('[')) {
        titles[at - 1] = {titles[at - 1].begin(), titles[at].end()};
        titles.erase(titles.begin() + static_cast<Index>(at));
      }
    }
    if (titles.size() == columns && std::ranges::any_of(titles, is_angle_name)) {
      return titles;
    }
    if (titles.size() == columns && nearest.empty()) {
      nearest = titles;
    }
  }
  return nearest;
}

}  // namespace suptomo
