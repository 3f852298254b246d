#pragma once

// Ranges of views, rays or voxels, as flags spell them. They count from 0, and leave out their end.

#include "core/parallel.hpp"
#include "runs/input/parse_flag.hpp"

namespace suptomo {

/// Reads "A:B", which stands for A, A + 1, …, B − 1. A missing end is that of the limits.
inline Range parse_index_range(const std::string& flag, const std::string& text, Range limits) {
  const std::vector<std::string_view> ends = split(text, ':');
  const auto end_at = [](std::string_view word, Index otherwise) {
    return trim(word).empty() ? static_cast<double>(otherwise)
                              : parse_number(trim(word)).value_or(NAN);
  };
  const double first = end_at(ends.front(), limits.begin);
  const double end = end_at(ends.back(), limits.end);
  require(ends.size() == 2 && first == std::floor(first) && end == std::floor(end) &&
              static_cast<double>(limits.begin) <= first && first < end &&
              end <= static_cast<double>(limits.end),
          "{} is {}: give FIRST:END, without END itself, within {}:{}", flag, excerpt(text),
          limits.begin, limits.end);
  return {std::lround(first), std::lround(end)};
}

inline Range parse_index_range(const std::string& flag, const std::string& text, int count) {
  return parse_index_range(flag, text, Range{0, count});
}

/// Also takes a single index.
inline Range parse_index_or_range(const std::string& flag, const std::string& text, int count) {
  if (text.find(':') != std::string::npos) {
    return parse_index_range(flag, text, count);
  }
  const double index = parse_number(text).value_or(NAN);
  require(index == std::floor(index) && index >= 0 && index < count,
          "{} has {}: give whole numbers from 0 to {}, or ranges within 0:{}", flag, excerpt(text),
          count - 1, count);
  return {std::lround(index), std::lround(index) + 1};
}

}  // namespace suptomo
