#pragma once

// Flags that take numbers. CLI11's own conversion reads 010 as eight, and wraps negative seeds.

#include "cli/command.hpp"
#include "core/require.hpp"
#include "io/text.hpp"

namespace suptomo {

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

template <class Number, class Field>
CLI::Option* add_parsed(CLI::App& command, const std::string& flag, Field& field,
                        std::string_view help) {
  const auto set = [flag, &field](const std::string& text) {
    field = parse_flag<Number>(flag, text);
  };
  return command.add_option_function<std::string>(flag, set, std::string(help))
      ->type_name(std::is_integral_v<Number> ? "N" : "X");
}

template <class Number>
CLI::Option* add_number(CLI::App& command, const std::string& flag, std::optional<Number>& field,
                        std::string_view help) {
  return add_parsed<Number>(command, flag, field, help);
}

/// The help shows the field's value as the default.
template <class Number>
CLI::Option* add_number(CLI::App& command, const std::string& flag, Number& field,
                        std::string_view help) {
  return add_parsed<Number>(command, flag, field, help)->default_str(fmt::to_string(field));
}

}  // namespace suptomo
