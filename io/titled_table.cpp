#include "io/titled_table.hpp"

#include "io/formats/text_cells.hpp"

namespace suptomo {
namespace {

/// Counts the cells of a line, with the empty ones at its end.
Index written_cells(std::string_view line, char separator) {
  return std::ssize(split_cells(fmt::format("{}{}.", line, separator), separator)) - 1;
}

std::string without_doubled_quotes(std::string_view cell) {
  std::string plain;
  for (std::size_t at = 0; at < cell.size(); at += cell.substr(at, 2) == "\"\"" ? 2 : 1) {
    plain += cell[at];
  }
  return plain;
}

/// Says whether a line has only separators, or is the rule or the fence of a table in Markdown.
bool is_filler(std::string_view line) { return line.find_first_not_of(",;|\t \"-:=+`") == nowhere; }

/// Cuts text into lines, but not within quotes, where a spreadsheet puts a cell's line breaks.
std::vector<TextLine> table_lines(std::string_view text, int first_number) {
  std::vector<TextLine> lines;
  bool quoted = false;
  int number = first_number;
  for (const std::string_view line : split(text, '\n')) {
    if (quoted) {
      lines.back().text = {lines.back().text.begin(), line.end()};
    } else {
      lines.push_back({number, line});
    }
    quoted = quoted != (std::ranges::count(line, '"') % 2 == 1);
    ++number;
  }
  require(!quoted, "line {} opens a quote that is never closed: close it", lines.back().number);
  return lines;
}

}  // namespace

std::string plain_word(std::string_view text) {
  std::string plain;
  for (const char letter : trim(text)) {
    const bool parts_words = letter == ' ' || letter == '_' || letter == '-';
    if (!parts_words || !plain.ends_with('-')) {
      plain +=
          parts_words ? '-' : static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    }
  }
  return plain;
}

bool TitledTable::take_header(std::string_view line, std::string_view key) {
  // NumPy writes the header as a comment.
  const bool is_comment =
      line.starts_with('#') && !line.starts_with("#,") && !line.starts_with("#;");
  line.remove_prefix(is_comment ? 1 : 0);
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    titles_.clear();
    units_.clear();
    for (const std::string_view cell : split_cells(line, separator)) {
      const std::size_t bracket = std::min(cell.find_first_of("(["), cell.size());
      const std::string_view unit = cell.substr(std::min(bracket + 1, cell.size()));
      titles_.push_back(plain_word(cell.substr(0, bracket)));
      units_.emplace_back(trim(unit.substr(0, unit.find_last_of(")]"))));
    }
    // A sentence above the table may have the word too, but hardly at its start.
    if (titles_.size() > 1 && has(key) && (separator != ' ' || titles_.front() == key)) {
      separator_ = separator;
      return true;
    }
  }
  return false;
}

TitledTable::TitledTable(std::string_view bytes, std::string_view key) {
  require(!bytes.starts_with("PK\3\4") && !bytes.starts_with("\xD0\xCF\x11\xE0"),
          "is a workbook or an archive: save the table as CSV");
  const std::string text = as_utf8(decode_text(bytes));
  const std::vector<std::string_view> all = split(text, '\n');
  const auto header =
      std::ranges::find_if(all, [&](std::string_view line) { return take_header(line, key); });
  require(header != all.end(),
          "has no header with the title '{}': put a line of titles above the columns", key);
  for (const std::string& title : titles_) {
    require(title.empty() || std::ranges::count(titles_, title) == 1,
            "has two columns titled {}: keep one", excerpt(title));
  }
  const std::vector<TextLine> lines =
      table_lines({header->begin(), all.back().end()}, static_cast<int>(header - all.begin()) + 1);
  const Index width = std::ssize(titles_);
  bool rows_are_full = true;
  for (const auto& [number, line] : lines) {
    const Cells cells = split_cells(line, separator_);
    if (is_filler(line) || trim(line) == trim(*header)) {
      continue;
    }
    require(
        std::ssize(cells) <= width || trim(line).starts_with('#'),
        "line {} has {} cells, but there are {} titles: check its separators and decimal commas",
        number, cells.size(), width);
    const bool is_full = written_cells(line, separator_) >= width;
    require(is_full || !rows_are_full || number < lines.back().number || rows_.size() < 2,
            "line {} is shorter than all others, so the file may be cut off: complete it", number);
    rows_are_full = rows_are_full && is_full;
    Row& row = rows_.emplace_back(Row{number, {}});
    std::ranges::transform(cells, std::back_inserter(row.cells), without_doubled_quotes);
    row.cells.resize(width);
  }
}

bool TitledTable::has(std::string_view title) const {
  return std::ranges::find(titles_, title) != titles_.end();
}

std::string_view TitledTable::text(const Row& row, std::string_view title) const {
  const auto column = std::ranges::find(titles_, title);
  return column != titles_.end() ? row.cells[column - titles_.begin()] : std::string_view();
}

void TitledTable::check_decimal_marks(const Row& row, std::string_view digits) const {
  // Where semicolons part the cells the comma is the decimal mark, and elsewhere the point is.
  const std::size_t mark = digits.find(separator_ == ';' ? '.' : ',');
  const bool like_thousands =
      mark != nowhere && mark > 0 && mark <= 3 && digits[0] != '0' && digits.size() == mark + 4;
  require(!like_thousands,
          "line {}: {} may have a decimal mark or a separator of thousands: write it without "
          "grouping, or with another number of decimals",
          row.line, excerpt(digits));
}

std::optional<TitledTable::Quantity> TitledTable::quantity(const Row& row,
                                                           std::string_view title) const {
  const std::string_view cell = text(row, title);
  if (cell.empty() || cell == "-" || cell == "–" || cell == "—") {
    return std::nullopt;
  }
  // The number is the longest beginning that is one.
  std::size_t length = std::min<std::size_t>(cell.size(), 64);
  while (length > 0 && !parse_cell(trim(cell.substr(0, length)))) {
    --length;
  }
  const std::string_view digits = trim(cell.substr(0, length));
  const std::string_view unit = trim(cell.substr(length));
  const double value = length > 0 ? parse_cell(digits).value_or(NAN) : NAN;
  require(!std::isnan(value) && unit.find_first_of("0123456789.,") != 0,
          "line {}: the {} {} is not a number: correct it, or leave the cell empty", row.line,
          title, excerpt(cell));
  check_decimal_marks(row, digits);
  return Quantity{value, std::string(unit),
                  units_[std::ranges::find(titles_, title) - titles_.begin()]};
}

std::optional<double> TitledTable::number(const Row& row, std::string_view title) const {
  const std::optional<Quantity> found = quantity(row, title);
  require(!found || found->unit.empty(),
          "line {}: the {} {} is not a number: correct it, or leave the cell empty", row.line,
          title, excerpt(text(row, title)));
  return found ? std::optional(found->value) : std::nullopt;
}

}  // namespace suptomo
