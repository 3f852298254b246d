#pragma once

// Text as editors and spreadsheets save it.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace suptomo {

/// Converts to UTF-8 without a byte-order mark, with "\n" between lines, and with plain spaces and
/// minus signs.
std::string decode_text(std::string_view bytes);

/// Converts from an encoding that iconv knows. Throws if the bytes are not text in it.
std::string to_utf8(std::string_view bytes, const char* encoding);
/// Keeps UTF-8 as it is, and takes anything else for the Western encoding of Windows.
std::string as_utf8(std::string_view bytes);

std::string_view trim(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::vector<std::string_view> split_words(std::string_view text);

/// Gives the runs of letters in lower case. A capital after a small letter begins a new one, so
/// "projAngles_2" gives "proj" and "angles".
std::vector<std::string> lower_case_words(std::string_view text);

/// Gives the number, or nothing unless all of the text is one number.
std::optional<double> parse_number(std::string_view text);

/// Reads "A:B". Gives nothing unless that is two finite numbers.
std::optional<std::pair<double, double>> parse_interval(std::string_view text);

/// Writes each `letter` twice, which is how several formats escape it.
std::string doubling(char letter, std::string_view text);

/// Joins cells to a line of CSV, with quotes where they are needed.
std::string csv_line(const std::vector<std::string>& cells);
/// Puts an apostrophe before a user's text that a spreadsheet would run as a formula.
std::string spreadsheet_text(std::string_view text);

/// Gives a short, printable piece of a file for a message.
std::string excerpt(std::string_view text);

/// Gives the candidate with the least edit distance from the name.
std::string_view nearest_name(std::string_view name,
                              const std::vector<std::string_view>& candidates);

std::string in_lower_case(std::string_view text);

}  // namespace suptomo
