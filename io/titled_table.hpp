#pragma once

// A table with titled columns, as people keep it in a spreadsheet and save it as CSV.

#include <optional>
#include <string>
#include <vector>

namespace suptomo {

class TitledTable {
 public:
  struct Row {
    /// The number of its line in the file.
    int line = 0;
    /// There is one for each title.
    std::vector<std::string> cells;
  };

  struct Quantity {
    double value = 0;
    /// What follows the number, and what its title has in brackets.
    std::string unit;
    std::string unit_of_title;
  };

  /// The header is the first line with the title `key` and another. What stands above it is passed
  /// over. Messages leave the file's name to the caller.
  TitledTable(std::string_view bytes, std::string_view key);

  /// Gives the titles as plain_word() writes them, without a unit in brackets.
  [[nodiscard]] const std::vector<std::string>& titles() const { return titles_; }
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  [[nodiscard]] bool has(std::string_view title) const;

  /// Gives a cell, which is empty if there is no such column.
  [[nodiscard]] std::string_view text(const Row& row, std::string_view title) const;
  /// Gives a cell's number with the units beside it, or nothing if it is empty or a dash. Throws
  /// for what is no number, or could be two.
  [[nodiscard]] std::optional<Quantity> quantity(const Row& row, std::string_view title) const;
  /// Does the same for a cell that may have no unit.
  [[nodiscard]] std::optional<double> number(const Row& row, std::string_view title) const;

 private:
  bool take_header(std::string_view line, std::string_view key);
  void check_decimal_marks(const Row& row, std::string_view digits) const;

  char separator_ = ',';
  std::vector<std::string> titles_;
  /// What each title has in brackets.
  std::vector<std::string> units_;
  std::vector<Row> rows_;
};

/// Puts a title or a keyword in lower case, with "-" between its words.
std::string plain_word(std::string_view text);

}  // namespace suptomo
