#pragma once

// What a user can set, in the form from which both the program's flags and Python's keywords are
// made.

#include <fmt/ranges.h>

#include "runs/input/parameters.hpp"

namespace suptomo {

struct Setting {
  /// The flag without its dashes.
  std::string name;
  /// Shows what kind of value it takes, as in "N", "FILE" or "ramp|hann". It is empty for a switch.
  std::string type;
  /// It ends with the default in brackets, where that is no single value.
  std::string help;
  /// The default, or empty.
  std::string fallback;
  /// Takes the value as the user wrote it. A switch gets "true" or "false".
  std::function<void(const std::string&)> set;
  /// The heading in the help.
  std::string group{};
};

using Settings = std::vector<Setting>;

/// Makes the setting of a field, whose present value is the default. The field must outlive it.
template <class Field>
Setting field_setting(std::string_view name, Field& field, std::string_view help,
                      std::string type = {}) {
  using Value = ValueOf<Field>;
  std::string fallback;
  if constexpr (std::is_enum_v<Value>) {
    type = fmt::to_string(fmt::join(names_of(Value{}), "|"));
  } else if (type.empty() && !std::is_same_v<Value, bool>) {
    type = std::is_integral_v<Value> ? "N" : "X";
  }
  if constexpr (std::is_enum_v<Field>) {
    fallback = name_of(field);
  } else if constexpr (std::is_same_v<Field, Value> && !std::is_same_v<Field, bool>) {
    fallback = fmt::to_string(field);
  }
  const auto set = [flag = fmt::format("--{}", name), &field](const std::string& text) {
    field = parse_parameter<Value>(flag, text);
  };
  return {std::string(name), type, std::string(help), fallback, set};
}

/// Makes the settings of a table of parameters. They only collect their texts in `given`, which
/// apply_parameters() reads later, so that two tables can share a name.
template <class Options>
Settings parameter_settings(Options defaults, GivenParameters& given) {
  Settings settings;
  for_each_parameter(defaults, [&](const Parameter& parameter, auto& field) {
    Setting& setting = settings.emplace_back(field_setting(parameter.name, field, parameter.help));
    setting.set = [name = setting.name, &given](const std::string& text) { given[name] = text; };
    setting.group = parameter.scope.group;
  });
  return settings;
}

/// Adds more settings at the end, under a heading unless they have one.
inline void append(Settings& settings, Settings more, std::string_view group = {}) {
  for (Setting& setting : more) {
    setting.group = setting.group.empty() ? group : setting.group;
    settings.push_back(std::move(setting));
  }
}

/// Gives the setting with this name, which must exist.
inline Setting& setting_named(Settings& settings, std::string_view name) {
  return *std::ranges::find(settings, name, &Setting::name);
}

}  // namespace suptomo
