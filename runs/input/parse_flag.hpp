#pragma once

#include <limits>

#include "core/require.hpp"
#include "io/text.hpp"

namespace suptomo {

/// Reads a number that a user has typed. Throws, naming the flag, unless it fits the type. A whole
/// number cannot be negative.
template <class Number>
Number parse_flag(const std::string& flag, std::string_view text) {
  const double value = parse_number(text).value_or(NAN);
  require(!std::isnan(value), "{} is {}: give a number", flag, excerpt(text));
  if constexpr (std::is_integral_v<Number>) {
    const double most = std::min(static_cast<double>(std::numeric_limits<Number>::max()), 0x1p53);
    require(value == std::floor(value) && value >= 0 && value <= most,
            "{} is {}: give a whole number from 0 to {:.0f}", flag, excerpt(text), most);
  }
  return static_cast<Number>(value);
}

}  // namespace suptomo
