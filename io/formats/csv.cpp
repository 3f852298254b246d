// A table of numbers in CSV or plain text. What could be read in two ways is refused.

#include "core/require.hpp"
#include "io/formats/formats.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

struct TextLine {
  int number = 0;
  std::string_view text;
};

using Cells = std::vector<std::string_view>;
constexpr auto nowhere = std::string_view::npos;

class TextDataset final : public Dataset {
 public:
  explicit TextDataset(Table table)
      : Dataset({}, "numbers", {table.rows(), table.cols()}), table_(std::move(table)) {}

 private:
  void read_slab(const Slab& /*slab*/, double* values) override {
    std::copy_n(table_.data(), table_.size(), values);
  }

  Table table_;
};

/// What spreadsheets put in place of a number. It is neither a comment nor a header.
bool is_missing_value(std::string_view text) {
  constexpr std::array<std::string_view, 7> marks = {"#N/A",  "#DIV/", "#VALUE!", "#NUM!",
                                                     "#REF!", "n/a",   "N/A"};
  return text == "NA" ||
         std::ranges::any_of(marks, [&](std::string_view mark) { return text.starts_with(mark); });
}

/// Without comments, and without rows of empty cells.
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

/// A space stands for any run of blanks.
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

/// Without quotes, and without empty cells at the end.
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
  if (cell.find(',') == nowhere) {
    return parse_number(cell);
  }
  std::string pointed(cell);
  std::replace(pointed.begin(), pointed.end(), ',', '.');
  return parse_number(pointed);
}

/// Watches for commas and points that may be separators of thousands.
class DecimalMarks {
 public:
  void see(std::string_view cell, int line) {
    const std::size_t comma = cell.find(',');
    const std::size_t first_digit = cell.find_first_not_of("+-");
    has_point_ = has_point_ || cell.find('.') != nowhere;
    if (comma == nowhere) {
      return;
    }
    const bool like_thousands = cell.size() - comma == 4 && comma > first_digit &&
                                comma - first_digit <= 3 && cell[first_digit] != '0';
    surely_decimal_ = surely_decimal_ || !like_thousands;
    if (example_.empty()) {
      example_ = fmt::format("line {}: {}", line, excerpt(cell));
    }
  }

  void check(char separator) const {
    require(
        example_.empty() || (!has_point_ && (surely_decimal_ || separator == ';')),
        "{} may hold a decimal comma, or a separator of thousands or columns: write all numbers "
        "with a decimal point, and without grouping",
        example_);
  }

 private:
  std::string example_;
  bool has_point_ = false;
  bool surely_decimal_ = false;
};

/// A title or a header is mostly words. A first row with one bad cell is still a row of data.
bool is_heading(const Cells& cells, std::size_t width) {
  const auto words = std::count_if(cells.begin(), cells.end(), [](std::string_view cell) {
    return !cell.empty() && !parse_cell(cell) && !is_missing_value(cell);
  });
  if (words == 0) {
    return false;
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

/// Data frames number their rows and columns when they are saved.
void drop_numbering(Table& table, bool corner_is_empty, Expect expect, DataFile& opened) {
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
  const bool numbered_rows = (expect == Expect::table || table.cols() == 2) &&
                             table.rows() >= convincing && counts_up(table.col(0));
  if (table.cols() > 1 && (numbered_rows || (numbered_columns && corner_is_empty))) {
    table = table.rightCols(table.cols() - 1).eval();
    opened.notes.emplace_back("its first column numbers the rows, and is left out");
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
  drop_numbering(table, corner_is_empty, expect, opened);
  opened.datasets = {std::make_shared<TextDataset>(std::move(table))};
  return opened;
}

}  // namespace suptomo
