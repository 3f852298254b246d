#pragma once

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <memory>

#include "cli/console.hpp"

namespace suptomo {

/// One subcommand: its flags, and what it does with them.
class Command {
 public:
  virtual ~Command() = default;
  /// Adds the subcommand to the program, and returns it.
  virtual CLI::App* define(CLI::App& program) = 0;
  /// Says whether the instruction set is to be chosen before the command runs.
  [[nodiscard]] virtual bool needs_kernels() const { return true; }
  virtual ExitCode run(Console& console) = 0;
};

std::unique_ptr<Command> simulate_command();
std::unique_ptr<Command> project_command();
std::unique_ptr<Command> reconstruct_command();
std::unique_ptr<Command> evaluate_command();
std::unique_ptr<Command> solve_command();
std::unique_ptr<Command> plan_command();
std::unique_ptr<Command> experiment_command();
std::unique_ptr<Command> validate_command();
std::unique_ptr<Command> info_command();
std::unique_ptr<Command> center_command();
std::unique_ptr<Command> doctor_command();

inline CLI::App* add_command(CLI::App& program, const std::string& name, const std::string& purpose,
                             const std::string& example) {
  return program.add_subcommand(name, purpose)
      ->footer("Example:\n  suptomo " + name + (example.empty() ? "" : " ") + example);
}

/// These two are made from the flags themselves.
std::string manual_page(const CLI::App& program);
std::string bash_completion(const CLI::App& program);

}  // namespace suptomo
