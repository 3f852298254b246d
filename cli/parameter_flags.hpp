#pragma once

// Flags that are made from a table of parameters. They only collect text, which apply_parameters()
// then reads, so that two tables can share a flag.

#include "cli/command.hpp"
#include "runs/parameters.hpp"

namespace suptomo {

/// Adds a flag for each parameter, and shows its value in `defaults`. A flag that the command has
/// already is kept, and its help says what differs `otherwise`.
template <class Options>
void define_parameters(CLI::App& command, const Options& defaults,
                       std::string_view otherwise = {}) {
  for_each_parameter(defaults, [&]<class Field>(const Parameter& parameter, const Field& field) {
    using Value = ValueOf<Field>;
    const std::string flag = fmt::format("--{}", parameter.name);
    std::string type = std::is_integral_v<Value> ? "N" : "X";
    std::string fallback;
    if constexpr (std::is_enum_v<Value>) {
      type = fmt::to_string(fmt::join(names_of(Value{}), "|"));
    }
    if constexpr (std::is_enum_v<Field>) {
      fallback = name_of(field);
    } else if constexpr (std::is_arithmetic_v<Field>) {
      fallback = fmt::to_string(field);
    }
    const std::string help(parameter.help);
    CLI::Option* option = command.get_option_no_throw(flag);
    if (option != nullptr) {
      if (option->get_type_name() != type && std::is_enum_v<Value>) {
        option->description(fmt::format("{}. {}: {}", option->get_description(), otherwise, type));
      }
      return;
    }
    option =
        std::is_same_v<Value, bool>
            ? command.add_flag(flag)->description(help)
            : command.add_option(flag)->description(help)->type_name(type)->default_str(fallback);
    option->group(std::string(parameter.scope.group));
  });
}

/// Collects what was given for the flags of these options' table.
template <class Options>
GivenParameters given_parameters(const CLI::App& command, const Options& options) {
  GivenParameters given;
  for_each_parameter(options, [&]<class Field>(const Parameter& parameter, const Field& /*field*/) {
    const CLI::Option* option = command.get_option(fmt::format("--{}", parameter.name));
    if (option->count() > 0) {
      given[std::string(parameter.name)] = std::is_same_v<Field, bool>
                                               ? fmt::to_string(option->as<bool>())
                                               : option->results().back();
    }
  });
  return given;
}

}  // namespace suptomo
