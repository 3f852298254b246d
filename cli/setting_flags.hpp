#pragma once

#include "cli/command.hpp"
#include "runs/settings.hpp"

namespace suptomo {

/// Adds a flag for each of the settings.
inline void add_flags(CLI::App& command, const Settings& settings) {
  for (const Setting& setting : settings) {
    const std::string flag = "--" + setting.name;
    const auto set_switch = [set = setting.set](std::int64_t count) {
      set(fmt::to_string(count > 0));
    };
    CLI::Option* option =
        setting.type.empty()
            ? command.add_flag_function(flag, set_switch, setting.help)
            : command.add_option_function<std::string>(flag, setting.set, setting.help)
                  ->type_name(setting.type)
                  ->default_str(setting.fallback);
    if (!setting.group.empty()) {
      option->group(setting.group);
    }
  }
}

}  // namespace suptomo
