#pragma once

// Flags that take numbers. CLI11's own conversion reads 010 as eight, and wraps negative seeds.

#include "cli/command.hpp"
#include "runs/input/parse_flag.hpp"

namespace suptomo {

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
