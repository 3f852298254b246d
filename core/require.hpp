#pragma once

// Checks of a user's input. Each throws an InputError whose message names the cause and the cure.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <string_view>
#include <suptomo/types.hpp>
#include <utility>

namespace suptomo {

template <class... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> message, Args&&... args) {
  throw InputError(fmt::format(message, std::forward<Args>(args)...));
}

template <class... Args>
void require(bool condition, fmt::format_string<Args...> message, Args&&... args) {
  if (!condition) {
    refuse(message, std::forward<Args>(args)...);
  }
}

inline void require_positive(std::string_view name, double value) {
  require(std::isfinite(value) && value > 0, "{} is {}: give a finite number above 0", name, value);
}

inline void require_nonnegative(std::string_view name, double value) {
  require(std::isfinite(value) && value >= 0, "{} is {}: give a finite number, 0 or more", name,
          value);
}

/// Requires low ≤ value ≤ high.
inline void require_within(std::string_view name, double value, double low, double high) {
  require(value >= low && value <= high, "{} is {}: give a value from {} to {}", name, value, low,
          high);
}

/// Requires low < value < high.
inline void require_between(std::string_view name, double value, double low, double high) {
  require(value > low && value < high, "{} is {}: give a value above {} and below {}", name, value,
          low, high);
}

inline void require_size(std::string_view name, const Vector& values, Index expected) {
  require(values.size() == expected, "{} has {} values, but {} are needed: check its shape", name,
          values.size(), expected);
}

}  // namespace suptomo
