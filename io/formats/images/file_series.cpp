#include "io/formats/images/file_series.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "io/text.hpp"

namespace suptomo {
namespace {

/// A number in a name. A long one, such as a time, also keeps its digits, which a double cannot
/// tell apart.
struct NameNumber {
  explicit NameNumber(const std::string& text) : value(parse_number(text).value_or(0)) {
    if (std::abs(value) >= 1e15) {
      digits = text.substr(text.find_first_not_of("+-0"));
    }
  }
  bool operator==(const NameNumber&) const = default;
  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the comparisons that this makes.
  std::partial_ordering operator<=>(const NameNumber&) const = default;

  double value;
  std::string digits;
};

/// A name, taken apart into its numbers and the text between them.
struct NumberedName {
  explicit NumberedName(std::string whole) : name(std::move(whole)) {
    const auto digit_at = [&](std::size_t at) {
      return at < name.size() && name[at] >= '0' && name[at] <= '9';
    };
    for (std::size_t at = 0; at < name.size();) {
      // Names that hold an angle have a sign and a fraction, as in tilt_-4.5.tif.
      const bool has_sign =
          (name[at] == '-' || name[at] == '+') && (at == 0 || name[at - 1] == '_');
      std::size_t end = at + (has_sign ? 1 : 0);
      if (!digit_at(end)) {
        texts.back() += name[at++];
        continue;
      }
      for (bool has_point = false;
           digit_at(end) || (!has_point && name[end] == '.' && digit_at(end + 1)); ++end) {
        has_point = has_point || name[end] == '.';
      }
      numbers.emplace_back(name.substr(at, end - at));
      texts.emplace_back();
      at = end;
    }
  }

  /// Gives the name with its numbers from the index `first` on replaced by #.
  [[nodiscard]] std::string form(std::size_t first = 0) const {
    std::string text = texts.front();
    for (std::size_t index = 0; index < numbers.size(); ++index) {
      text += (index >= first                  ? "#"
               : numbers[index].digits.empty() ? fmt::to_string(numbers[index].value)
                                               : numbers[index].digits) +
              texts[index + 1];
    }
    return text;
  }

  std::string name;
  std::vector<std::string> texts = {""};
  std::vector<NameNumber> numbers;
};

using Names = std::vector<NumberedName>;

/// Notes the gaps in an otherwise unbroken count.
void find_gaps(const Names& sorted, std::size_t counter, FileSeries& series) {
  const double first = sorted.front().numbers[counter].value;
  std::string missing;
  std::size_t gaps = 0;
  bool rises = true;
  for (std::size_t at = 1; at < sorted.size(); ++at) {
    const double before = sorted[at - 1].numbers[counter].value;
    const double step = sorted[at].numbers[counter].value - before;
    rises = rises && step >= 1 && step == std::floor(step);
    if (step != 1 && gaps++ == 0) {
      missing = fmt::to_string(before + 1);
    }
  }
  series.missing = 4 * gaps < sorted.size() ? missing : "";
  // A long jump rather begins another count.
  if (!series.missing.empty() && rises &&
      sorted.back().numbers[counter].value - first < 1.5 * static_cast<double>(sorted.size())) {
    for (const NumberedName& each : sorted) {
      series.places.push_back(std::lround(each.numbers[counter].value - first));
    }
  }
}

/// Adds names of one form as a series. The first number that changes counts the files. If that
/// number repeats, as in scan1_001 and scan2_001, it tells several series apart instead.
void add_series(Names names, std::vector<FileSeries>& series) {
  std::vector<Names> open = {std::move(names)};
  for (std::size_t next = 0; next < open.size(); ++next) {
    Names group = std::move(open[next]);
    std::ranges::stable_sort(group, {}, &NumberedName::numbers);
    const std::vector<NameNumber>& numbers = group.front().numbers;
    const auto counter = static_cast<std::size_t>(
        std::ranges::mismatch(numbers, group.back().numbers).in1 - numbers.begin());
    std::map<NameNumber, Names> parts;
    for (const NumberedName& each : counter < numbers.size() ? group : Names{}) {
      parts[each.numbers[counter]].push_back(each);
    }
    if (!parts.empty() && 2 * parts.size() <= group.size()) {
      for (auto& [number, part] : parts) {
        open.push_back(std::move(part));
      }
      continue;
    }
    FileSeries& added = series.emplace_back(
        FileSeries{group.size() == 1 ? group.front().name : group.front().form(counter),
                   role_by_name(group.front().name)});
    for (const NumberedName& each : group) {
      added.files.push_back(each.name);
    }
    if (!parts.empty()) {
      find_gaps(group, counter, added);
    }
  }
}

}  // namespace

FileSeries::Role role_by_name(std::string_view name) {
  const auto is_one_of = [&](std::initializer_list<std::string_view> stems) {
    return std::ranges::any_of(lower_case_words(name), [&](const std::string& word) {
      return std::ranges::any_of(stems, [&](std::string_view stem) {
        const std::size_t at = word.find(stem);
        const std::string start = word.substr(0, at);
        const std::string rest = word.substr(std::min(start.size() + stem.size(), word.size()));
        return at != std::string::npos && (start.empty() || start == "pre" || start == "post") &&
               (rest.empty() || rest == "s" || rest == "field" || rest == "fields" ||
                rest == "before" || rest == "after" || rest == "end" || rest == "pre" ||
                rest == "post");
      });
    });
  };
  if (is_one_of({"dark", "df", "di", "drk"})) {
    return FileSeries::Role::darks;
  }
  return is_one_of({"flat", "white", "ff", "ob", "openbeam", "open", "io", "ref", "bright"})
             ? FileSeries::Role::flats
             : FileSeries::Role::projections;
}

bool is_named_as_later(std::string_view name) {
  return std::ranges::any_of(lower_case_words(name), [](const std::string& word) {
    return word.ends_with("after") || word.ends_with("end") || word.ends_with("post") ||
           word.starts_with("post") || word == "final" || word == "last";
  });
}

std::vector<std::ptrdiff_t> frame_numbers(const FileSeries& series) {
  std::vector<std::ptrdiff_t> numbers;
  for (const std::string& file : series.files) {
    const NumberedName name(file);
    if (name.numbers.empty() || !(std::abs(name.numbers.back().value) < 1e15)) {
      return {};
    }
    numbers.push_back(std::lround(name.numbers.back().value));
  }
  return numbers;
}

std::vector<FileSeries> sort_into_series(const std::vector<std::string>& names) {
  std::map<std::vector<std::string>, Names> forms;
  for (const std::string& name : std::set(names.begin(), names.end())) {
    NumberedName numbered(name);
    forms[numbered.texts].push_back(numbered);
  }
  std::vector<FileSeries> series;
  for (auto& [form, group] : forms) {
    add_series(std::move(group), series);
  }
  return series;
}

}  // namespace suptomo
