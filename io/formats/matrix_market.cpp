#include "io/formats/matrix_market.hpp"

#include "core/interruption.hpp"
#include "core/require.hpp"
#include "io/formats/gzip.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

constexpr Index most_rows_or_columns = Index{1} << 27;

struct Banner {
  bool dense = false;
  bool pattern = false;
  int mirror_sign = 0;  ///< The sign of the entry across the diagonal; 0 in a general matrix.
};

Banner parse_banner(std::string_view line) {
  std::string lower(line);
  std::transform(lower.begin(), lower.end(), lower.begin(),
                 [](unsigned char letter) { return std::tolower(letter); });
  const std::vector<std::string_view> words = split_words(lower);
  require(
      words.size() == 5 && words[0] == "%%matrixmarket" && words[1] == "matrix",
      "is not a Matrix Market file: start it with '%%MatrixMarket matrix coordinate real general'");
  const Banner banner{.dense = words[2] == "array",
                      .pattern = words[3] == "pattern",
                      .mirror_sign = words[4] == "symmetric"        ? 1
                                     : words[4] == "skew-symmetric" ? -1
                                                                    : 0};
  require((banner.dense || words[2] == "coordinate") &&
              (banner.mirror_sign != 0 || words[4] == "general") &&
              (words[3] == "real" || words[3] == "double" || words[3] == "integer" ||
               words[3] == "unsigned-integer" || (banner.pattern && !banner.dense)),
          "is a {} {} {} matrix: save it as real, and as general or symmetric", excerpt(words[2]),
          excerpt(words[3]), excerpt(words[4]));
  return banner;
}

/// The lines that hold numbers.
class NumberLines {
 public:
  explicit NumberLines(std::string_view text) : rest_(text) {}

  bool at_end() {
    while (!rest_.empty() && (trim(line()).empty() || trim(line()).starts_with('%'))) {
      advance();
    }
    return rest_.empty();
  }

  std::array<double, 3> next(std::size_t count) {
    check_interruption();
    require(!at_end(),
            "is truncated: it has fewer entries than its header promises. Copy it again");
    std::string_view words = trim(line());
    std::array<double, 3> numbers = {NAN, NAN, NAN};
    for (std::size_t at = 0; at < count; ++at) {
      const auto end = std::ranges::find_if(words, [](char letter) { return letter <= ' '; });
      numbers.at(at) = parse_number({words.begin(), end}).value_or(NAN);
      words = trim({end, words.end()});
      const bool is_good = std::abs(numbers.at(at)) < 1e18;
      if (!is_good || (at + 1 == count && !words.empty())) {
        refuse("line {}: {} is not {} finite numbers: correct it", number_, excerpt(line()), count);
      }
    }
    advance();
    return numbers;
  }

  /// Requires a whole number in this range. The message names the line that was read last.
  [[nodiscard]] Index whole(double value, Index low, Index high, std::string_view what) const {
    require(value == std::floor(value) && value >= static_cast<double>(low) &&
                value <= static_cast<double>(high),
            "line {}: {} is {}: give a whole number from {} to {}", number_ - 1, what, value, low,
            high);
    return static_cast<Index>(value);
  }

 private:
  [[nodiscard]] std::string_view line() const { return rest_.substr(0, rest_.find('\n')); }
  void advance() {
    rest_.remove_prefix(std::min(rest_.size(), line().size() + 1));
    ++number_;
  }

  std::string_view rest_;
  Index number_ = 1;
};

}  // namespace

StoredMatrix parse_matrix_market(std::string_view bytes) {
  const std::string text = decode_text(bytes);
  const Banner banner = parse_banner(trim(text).substr(0, trim(text).find('\n')));
  NumberLines lines(text);
  const std::array<double, 3> header = lines.next(banner.dense ? 2 : 3);
  // Empty rows cost memory too, so a small file may not claim very many.
  const Index most = std::min(most_rows_or_columns, (Index{1} << 20) + 1000 * std::ssize(text));
  const Index rows = lines.whole(header[0], 1, most, "the number of rows");
  const Index columns = lines.whole(header[1], 1, most, "the number of columns");
  require(banner.mirror_sign == 0 || rows == columns,
          "is symmetric but not square: correct its first line");

  std::vector<Eigen::Triplet<double>> entries;
  const auto add = [&](Index row, Index column, double value) {
    if (value != 0) {
      entries.emplace_back(row, column, value);
    }
    if (value != 0 && banner.mirror_sign != 0 && row != column) {
      entries.emplace_back(column, row, banner.mirror_sign * value);
    }
  };
  for (Index column = 0; banner.dense && column < columns; ++column) {
    const Index top = banner.mirror_sign == 0 ? 0 : column + (banner.mirror_sign < 0 ? 1 : 0);
    for (Index row = top; row < rows; ++row) {
      add(row, column, lines.next(1)[0]);
    }
  }
  for (Index left =
           banner.dense ? 0 : lines.whole(header[2], 0, max_values - 1, "the number of entries");
       left > 0; --left) {
    const auto [row, column, value] = lines.next(banner.pattern ? 2 : 3);
    add(lines.whole(row, 1, rows, "the row") - 1, lines.whole(column, 1, columns, "the column") - 1,
        banner.pattern ? 1 : value);
  }
  require(lines.at_end(), "has more entries than its header promises: correct the header");
  StoredMatrix matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

StoredMatrix read_matrix_market(const Path& file) {
  const std::string bytes = read_unpacked(file);
  return naming(file, [&] { return parse_matrix_market(bytes); });
}

bool is_matrix_market(const Path& file) {
  check_readable(file);
  const bool is_packed = read_start(file, 2) == "\x1f\x8b";
  const std::string head = is_packed ? read_unpacked(file, 32) : read_start(file, 32);
  return file.extension() == ".mtx" || head.find("%%MatrixMarket") != std::string::npos;
}

std::string matrix_market_text(const StoredMatrix& matrix) {
  std::string text = fmt::format("%%MatrixMarket matrix coordinate real general\n{} {} {}\n",
                                 matrix.rows(), matrix.cols(), matrix.nonZeros());
  for (Index row = 0; row < matrix.rows(); ++row) {
    for (StoredMatrix::InnerIterator entry(matrix, row); entry; ++entry) {
      fmt::format_to(std::back_inserter(text), "{} {} {}\n", row + 1, entry.col() + 1,
                     entry.value());
    }
  }
  return text;
}

}  // namespace suptomo
