#include "io/text.hpp"

#include <iconv.h>

#include <charconv>
#include <numeric>

#include "core/require.hpp"
#include "core/system/system.hpp"

namespace suptomo {
namespace {

constexpr std::string_view blanks = " \t\n\r\f\v";

/// Gives nothing if the bytes are not text in that encoding.
std::optional<std::string> try_to_utf8(std::string_view bytes, const char* encoding) {
  std::string input(bytes);
  std::string output(3 * input.size() + 4, '\0');
  char* from = input.data();
  char* to = output.data();
  std::size_t unread = input.size();
  std::size_t room = output.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  require(reinterpret_cast<std::intptr_t>(converter) != -1, "is in {}: save it as UTF-8", encoding);
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  output.resize(output.size() - room);
  return unread == 0 ? std::optional(std::move(output)) : std::nullopt;
}

bool is_blank(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }

/// Names an encoding of several bytes a letter, or gives null for UTF-8 and its kin. Without a
/// mark, the zeros of ASCII letters give UTF-16 away.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) {
    return "UTF-32";
  }
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    return "UTF-16";
  }
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) {
    return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  }
  return nullptr;
}

}  // namespace

std::string to_utf8(std::string_view bytes, const char* encoding) {
  std::optional<std::string> text = try_to_utf8(bytes, encoding);
  require(text.has_value(),
          "is not NumPy, TIFF, HDF5, MATLAB, MRC or whole text: save it as one of these");
  return std::move(*text);
}

std::string as_utf8(std::string_view bytes) {
  for (const char* encoding : {"UTF-8", "WINDOWS-1252"}) {
    if (std::optional<std::string> text = try_to_utf8(bytes, encoding)) {
      return std::move(*text);
    }
  }
  return to_utf8(bytes, "ISO-8859-1");
}

std::string decode_text(std::string_view bytes) {
  const char* encoding = wide_encoding(bytes);
  const std::string converted = encoding != nullptr ? to_utf8(bytes, encoding) : std::string();
  std::string_view rest = encoding != nullptr ? converted : bytes;
  require(rest.find('\0') == std::string_view::npos,
          "is not NumPy, TIFF, HDF5, MATLAB, MRC or text: save it as one of these");

  using Change = std::pair<std::string_view, std::string_view>;
  constexpr std::array<Change, 9> changes = {{{"\r\r\n", "\n"},
                                              {"\r\n", "\n"},
                                              {"\r", "\n"},
                                              {"\x1a", ""},     // the end mark of DOS
                                              {"\uFEFF", ""},   // byte-order mark
                                              {"\u200B", ""},   // zero-width space
                                              {"\u00A0", " "},  // no-break spaces
                                              {"\u202F", " "},
                                              {"\u2212", "-"}}};
  std::string text;
  text.reserve(rest.size());
  while (!rest.empty()) {
    const auto* const unusual = std::ranges::find_if(
        rest, [](char letter) { return (letter < ' ' && letter != '\n') || letter > '~'; });
    text.append(rest.begin(), unusual);
    rest = {unusual, rest.end()};
    const auto* change = std::find_if(changes.begin(), changes.end(), [&](const Change& each) {
      return rest.starts_with(each.first);
    });
    text += change != changes.end() ? change->second : rest.substr(0, 1);
    rest.remove_prefix(change != changes.end() ? change->first.size()
                                               : std::min<std::size_t>(rest.size(), 1));
  }
  return text;
}

std::string_view trim(std::string_view text) {
  // Even an empty result points into the text, and is never null.
  while (!text.empty() && is_blank(text.front())) {
    text.remove_prefix(1);
  }
  while (!text.empty() && is_blank(text.back())) {
    text.remove_suffix(1);
  }
  return text;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = text.find(separator); end != std::string_view::npos;
       end = text.find(separator)) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (text = trim(text); !text.empty(); text = trim(text.substr(words.back().size()))) {
    words.push_back(text.substr(0, text.find_first_of(blanks)));
  }
  return words;
}

std::vector<std::string> lower_case_words(std::string_view text) {
  const auto is_small = [](char letter) { return letter >= 'a' && letter <= 'z'; };
  const auto is_capital = [](char letter) { return letter >= 'A' && letter <= 'Z'; };
  std::vector<std::string> words;
  char before = ' ';
  for (const char letter : text) {
    if (is_small(letter) || is_capital(letter)) {
      if (!is_capital(before) && !(is_small(before) && is_small(letter))) {
        words.emplace_back();
      }
      words.back() += is_small(letter) ? letter : static_cast<char>(letter - 'A' + 'a');
    }
    before = letter;
  }
  return words;
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) {
    text.remove_prefix(1);
  }
  return double_from_chars(text);
}

std::optional<std::pair<double, double>> parse_interval(std::string_view text) {
  const std::vector<std::string_view> parts = split(text, ':');
  const double low = parse_number(parts.front()).value_or(NAN);
  const double high = parse_number(parts.back()).value_or(NAN);
  return parts.size() == 2 && std::isfinite(low - high) ? std::optional(std::pair(low, high))
                                                        : std::nullopt;
}

std::string doubling(char letter, std::string_view text) {
  std::string doubled;
  for (const char each : text) {
    doubled.append(each == letter ? 2 : 1, each);
  }
  return doubled;
}

std::string csv_line(const std::vector<std::string>& cells) {
  std::vector<std::string> fields;
  for (const std::string& cell : cells) {
    const bool plain = cell.find_first_of(",\"\r\n") == std::string::npos;
    fields.push_back(plain ? cell : '"' + doubling('"', cell) + '"');
  }
  return fmt::format("{}\n", fmt::join(fields, ","));
}

std::string spreadsheet_text(std::string_view text) {
  const bool like_formula =
      !text.empty() && std::string_view("=+-@").find(text[0]) != std::string_view::npos;
  return fmt::format("{}{}", like_formula ? "'" : "", text);
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 40;
  std::string shown(text.substr(0, longest));
  std::replace_if(
      shown.begin(), shown.end(), [](char letter) { return letter < ' ' || letter > '~'; }, '?');
  return "'" + shown + (text.size() > longest ? "...'" : "'");
}

std::string_view nearest_name(std::string_view name,
                              const std::vector<std::string_view>& candidates) {
  const auto small = [](unsigned char letter) { return std::tolower(letter); };
  const auto edits = [&](std::string_view candidate) {
    std::vector<std::size_t> row(candidate.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : name) {
      std::size_t diagonal = row[0]++;
      for (std::size_t at = 1; at < row.size(); ++at) {
        const std::size_t replaced = diagonal + (small(letter) == small(candidate[at - 1]) ? 0 : 1);
        diagonal = std::exchange(row[at], std::min({replaced, row[at] + 1, row[at - 1] + 1}));
      }
    }
    // pixel_size and recon are nearer to pixel and reconstruct than their lengths suggest.
    const bool nested =
        name.find(candidate) != std::string_view::npos || candidate.starts_with(name);
    return nested ? row.back() / 4 : row.back();
  };
  return *std::min_element(
      candidates.begin(), candidates.end(),
      [&](std::string_view left, std::string_view right) { return edits(left) < edits(right); });
}

std::string in_lower_case(std::string_view text) {
  std::string lower(text);
  std::ranges::transform(lower, lower.begin(),
                         [](unsigned char letter) { return std::tolower(letter); });
  return lower;
}

}  // namespace suptomo
