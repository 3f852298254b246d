#pragma once

// Cutting CSV and plain text into lines and cells, and reading a cell's number.

#include "core/require.hpp"
#include "io/data_file.hpp"
#include "io/text.hpp"

namespace suptomo {

struct TextLine {
  int number = 0;
  std::string_view text;
};

using Cells = std::vector<std::string_view>;
inline constexpr auto nowhere = std::string_view::npos;

/// Says whether this is what spreadsheets put in place of a number. It is neither a comment nor a
/// header.
bool is_missing_value(std::string_view text);
/// Gives the lines without comments, and without rows of empty cells.
std::vector<TextLine> lines_with_content(std::string_view text);
bool has_unquoted(std::string_view line, char wanted);
/// Judges by the last line. A space stands for any run of blanks.
char find_separator(const std::vector<TextLine>& lines, Expect expect);
/// Gives the cells without quotes, and without empty ones at the end.
Cells split_cells(std::string_view line, char separator);
std::optional<double> parse_cell(std::string_view cell);
/// Gives the titles of a table's columns: the cells of the nearest line above the line `first` that
/// has as many, or the nearest such line that names an angle. That may be a comment, as NumPy
/// writes it. If there is none, it gives nothing.
Cells titles_above(std::string_view text, int first, char separator, std::size_t columns);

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

}  // namespace suptomo
