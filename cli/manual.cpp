#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/command.hpp"
#include "io/text.hpp"
#include "runs/version.hpp"

namespace suptomo {
namespace {

std::string roff_text(std::string_view text) {
  std::string escaped = "\\&";
  for (const char letter : text) {
    escaped += letter == '-' ? "\\-" : letter == '\\' ? "\\e" : std::string(1, letter);
  }
  return escaped;
}

}  // namespace

std::string manual_page(const CLI::App& program) {
  std::string page = fmt::format(
      ".TH SUPTOMO 1 \"\" \"suptomo {}\"\n.SH NAME\nsuptomo \\- superiorization for computed "
      "tomography\n"
      ".SH SYNOPSIS\n.B suptomo\n.I command\n.RI [ options ]\n.SH COMMANDS\n",
      version);
  for (const CLI::App* command : program.get_subcommands({})) {
    page += fmt::format(".SS {}\n{}\n", command->get_name(), roff_text(command->get_description()));
    for (const CLI::Option* option : command->get_options()) {
      const std::string fallback = option->get_default_str();
      page += fmt::format(
          ".TP\n.B {}\n{}\n", roff_text(trim(option->get_name() + " " + option->get_type_name())),
          roff_text(option->get_description() + (fallback.empty() ? "" : " [" + fallback + "]")));
    }
    page += fmt::format(".PP\n.nf\n{}\n.fi\n", roff_text(command->get_footer()));
  }
  return page +
         ".SH EXIT STATUS\n.TP\n0\nDone.\n.TP\n1\nValidation or the doctor found a fault, or an "
         "output could not be "
         "written.\n"
         ".TP\n2\nBad input or usage.\n.TP\n3\nEpsilon or a limit was not met. The last image or "
         "the nearest plan is "
         "written.\n"
         ".TP\n130\nInterrupted. The last image and a checkpoint are written.\n"
         ".SH ENVIRONMENT\n.TP\n.B SUPTOMO_ISA\nCaps the instruction set: avx512, avx2, sse4, neon "
         "or scalar.";
}

std::string bash_completion(const CLI::App& program) {
  std::string commands;
  std::string flags;
  std::set<std::string> choices;
  for (const CLI::App* command : program.get_subcommands({})) {
    commands += command->get_name() + " ";
    std::string names;
    for (const CLI::Option* option : command->get_options()) {
      names += option->nonpositional() ? option->get_name() + " " : "";
      if (const std::string type = option->get_type_name(); type.find('|') != std::string::npos) {
        choices.insert(fmt::format("    {}) words='{}' ;;\n", option->get_name(),
                                   fmt::join(split(type, '|'), " ")));
      }
    }
    flags += fmt::format("    {}:-*) words='{}' ;;\n", command->get_name(), names);
  }
  return fmt::format(R"(_suptomo() {{
  local words='' current=${{COMP_WORDS[COMP_CWORD]}}
  case ${{COMP_WORDS[1]}}:$current in
{}  esac
  case ${{COMP_WORDS[COMP_CWORD - 1]}} in
{}  esac
  if ((COMP_CWORD == 1)); then words='{}--help --version'; fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _suptomo suptomo)",
                     flags, fmt::join(choices, ""), commands);
}

}  // namespace suptomo
