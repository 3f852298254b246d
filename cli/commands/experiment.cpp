#include <fmt/ranges.h>

#include "cli/cluster.hpp"
#include "cli/numbers.hpp"
#include "experiments/campaign.hpp"

namespace suptomo {
namespace {

class ExperimentCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command =
        add_command(program, "experiment",
                    "Run the paper's experiments, or the studies. Finished runs are kept.",
                    "fig2b fig3b --seeds 1-5");
    command->add_option("NAME", names_, fmt::to_string(fmt::join(experiment_names(), ", ")))
        ->required()
        ->type_name("");
    command->add_option("--seeds", seeds_, "As in 1-5 or 1,3 [1; for the spread, 1-5]")
        ->type_name("SEEDS");
    command->add_option("--out", out_, "The results folder")->type_name("DIR")->default_str(out_);
    command->add_flag("--small", small_, "Try the drivers on a coarse grid, in seconds");
    cluster_.define(*command);
    return command;
  }

  ExitCode run(Console& console) override {
    require(!out_.empty(), "--out is empty: name a folder");
    Campaign campaign(names_, seeds_ ? parse_seeds(*seeds_) : std::vector<std::uint64_t>{}, out_,
                      small_);
    if (!cluster_.dispatch(campaign.jobs(), out_, console)) {
      return ExitCode::done;
    }
    if (const std::vector<std::string> missing = unfinished(campaign.jobs()); !missing.empty()) {
      return console.conclude(
          missing,
          "the results are not whole: give the command again, without --gather, to finish them");
    }
    const Campaign::Gathered gathered = campaign.gather(console);
    console.result(gathered.table);
    return console.conclude(gathered.failures, "validation failed");
  }

 private:
  std::vector<std::string> names_;
  std::optional<std::string> seeds_;
  std::string out_ = "results";
  bool small_ = false;
  ClusterFlags cluster_;
};

}  // namespace

std::unique_ptr<Command> experiment_command() { return std::make_unique<ExperimentCommand>(); }

}  // namespace suptomo
