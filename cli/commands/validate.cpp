#include "cli/command.hpp"
#include "experiments/figures/figures.hpp"
#include "experiments/report/validation.hpp"
#include "experiments/studies/studies.hpp"

namespace suptomo {
namespace {

class ValidateCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command =
        add_command(program, "validate", "Check saved runs against the published values.",
                    "results --only fig2b");
    command->add_option("DIR", folder_, "The results folder")->type_name("")->default_str(folder_);
    command->add_option("--only", only_, "Check only this run; may be repeated")
        ->type_name("RUN")
        ->allow_extra_args(false);
    command->add_flag("--studies", studies_, "Fail for a stale study too, and do not only warn");
    return command;
  }

  ExitCode run(Console& console) override {
    std::vector<Run> runs = only_.empty() ? all_runs() : std::vector<Run>{};
    std::ranges::transform(only_, std::back_inserter(runs), run_named);
    Workspace workspace(folder_, saved_setup(folder_));
    const Validation validation = validate(workspace, runs);
    constexpr std::size_t verdict_column = 3;
    std::vector<Row> table = validation.rows();
    for (std::size_t row = 0; row < table.size(); ++row) {
      const Verdict& verdict = validation.verdicts[row];
      if (verdict.word == not_reproduced && is_known_difference(verdict.claim)) {
        table[row][verdict_column] += " (a known difference)";
      }
    }
    table.insert(table.begin(), Validation::header());
    console.result(table);
    if (validation.small) {
      console.warn(
          "these are runs of the small setup: their files are checked, but their values do not "
          "count");
    }
    const std::vector<std::string> stale =
        only_.empty() || studies_ ? stale_studies(folder_) : std::vector<std::string>();
    if (studies_ && !stale.empty() && validation.failures().empty()) {
      return console.conclude(stale,
                              "validation failed: 'suptomo experiment studies' makes these anew");
    }
    std::ranges::for_each(stale, std::bind_front(&Console::warn, &console));
    return console.conclude(validation.failures(),
                            validation.faults.empty()
                                ? "validation failed"
                                : "validation failed: 'suptomo experiment all' makes these anew");
  }

 private:
  std::string folder_ = "results";
  std::vector<std::string> only_;
  bool studies_ = false;
};

}  // namespace

std::unique_ptr<Command> validate_command() { return std::make_unique<ValidateCommand>(); }

}  // namespace suptomo
