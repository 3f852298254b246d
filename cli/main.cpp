#include <csignal>
#include <suptomo/machine.hpp>

#include "cli/numbers.hpp"
#include "core/cores.hpp"
#include "runs/version.hpp"

namespace suptomo {
namespace {

/// The library names an option without its dashes.
std::string with_dashes(const CLI::App& program, const std::string& message) {
  const std::string flag = "--" + message.substr(0, message.find(" is "));
  for (const CLI::App* command : program.get_subcommands()) {
    if (command->get_option_no_throw(flag) != nullptr) {
      return "--" + message;
    }
  }
  return message;
}

/// Suggests the nearest right word for one that was not understood.
std::string usage_message(const CLI::App& program, const CLI::ParseError& error) {
  const CLI::App* command =
      program.get_subcommands().empty() ? &program : program.get_subcommands().front();
  const std::string help =
      fmt::format("see 'suptomo {}--help'", command == &program ? "" : command->get_name() + " ");
  const std::vector<std::string> unknown = program.remaining(true);
  if (unknown.empty() || (command != &program && !unknown.front().starts_with("--"))) {
    return fmt::format("{}: {}", error.what(), help);
  }
  std::vector<std::string> words;
  for (const CLI::Option* option : command->get_options()) {
    words.push_back(option->get_name());
  }
  for (const CLI::App* each : command->get_subcommands({})) {
    words.push_back(each->get_name());
  }
  std::erase(words, "");  // Hidden flags have no name.
  return fmt::format("{} is not known here: did you mean '{}'? Or {}", excerpt(unknown.front()),
                     nearest_name(unknown.front(), {words.begin(), words.end()}), help);
}

/// Later versions of CLI11 fill a footer as a paragraph, which would break the examples.
template <class Formatter>
void keep_examples_as_written(Formatter& formatter) {
  if constexpr (requires { formatter.enable_footer_formatting(false); }) {
    formatter.enable_footer_formatting(false);
  }
}

class Program {
 public:
  Program() {
    app_.require_subcommand(1);
    app_.get_formatter()->column_width(32);
    keep_examples_as_written(*app_.get_formatter());
    app_.set_version_flag("--version", fmt::format("suptomo {}", version));
    app_.footer(
        "Example:\n  suptomo simulate --out scan\n  suptomo reconstruct scan/sinogram.npy --out "
        "result");
    for (const auto make : {simulate_command, project_command, reconstruct_command,
                            evaluate_command, solve_command, plan_command, experiment_command,
                            validate_command, info_command, center_command, doctor_command}) {
      std::unique_ptr<Command> command = make();
      CLI::App* flags = command->define(app_);
      add_number(*flags, "--threads", threads_,
                 "The most threads [all cores, or Slurm's allocation]");
      flags->add_flag("--quiet", quiet_, "Show only results, warnings and errors");
      commands_.emplace_back(flags, std::move(command));
    }
  }

  ExitCode run(int count, const char* const* arguments) {
    try {
      // The build asks for these two. Like --version, they need no command.
      const std::string_view first = count > 1 ? arguments[1] : "";
      if (first == "--manual-page" || first == "--bash-completion") {
        throw CLI::CallForVersion(
            first == "--manual-page" ? manual_page(app_) : bash_completion(app_), 0);
      }
      app_.parse(count, arguments);
      return run_chosen();
    } catch (const CLI::Success& help) {
      app_.exit(help);
      return ExitCode::done;
    } catch (const CLI::ParseError& error) {
      console_.error(usage_message(app_, error));
      return ExitCode::bad_input;
    } catch (const InputError& error) {
      console_.error(with_dashes(app_, error.what()));
      return ExitCode::bad_input;
    } catch (const Interrupted&) {
      console_.warn(
          "interrupted: give the same command again to go on; a single run needs --resume");
      return ExitCode::interrupted;
    } catch (const std::bad_alloc&) {
      console_.error(
          "there is not enough memory: choose a smaller --size, or fewer views with --every");
      return ExitCode::failed;
    } catch (const std::exception& error) {
      console_.error(error.what());
      return ExitCode::failed;
    }
  }

 private:
  ExitCode run_chosen() {
    console_.be_quiet(quiet_);
    if (const char* allocated = std::getenv("SLURM_CPUS_PER_TASK");
        !threads_ && allocated != nullptr && !trim(allocated).empty()) {
      threads_ = parse_flag<int>("SLURM_CPUS_PER_TASK", allocated);
    }
    if (threads_) {
      set_threads(*threads_);
    }
    // More threads than cores would only wait for each other.
    set_threads(std::min(threads(), available_cores()));
    const StopRequest stop = [this] { return console_.stop_requested(); };
    const InterruptionScope scope(&stop);
    const auto chosen =
        std::ranges::find_if(commands_, [](const auto& each) { return each.first->parsed(); });
    if (chosen->second->needs_kernels()) {
      instruction_set();  // This refuses a bad SUPTOMO_ISA before any work is done.
    }
    return chosen->second->run(console_);
  }

  CLI::App app_{"Superiorization for computed tomography and radiotherapy planning.", "suptomo"};
  Console console_;
  std::vector<std::pair<CLI::App*, std::unique_ptr<Command>>> commands_;
  std::optional<int> threads_;
  bool quiet_ = false;
};

}  // namespace
}  // namespace suptomo

int main(int count, char** arguments) {
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then an error, like a full disk.
  return static_cast<int>(suptomo::Program().run(count, arguments));
}
