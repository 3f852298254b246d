#include <fmt/ranges.h>

#include "cli/cluster.hpp"
#include "cli/numbers.hpp"
#include "experiments/campaign.hpp"
#include "runs/suite/report.hpp"
#include "runs/suite/suite.hpp"
#include "runs/suite/tables.hpp"

namespace suptomo {
namespace {

class ExperimentCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command =
        add_command(program, "experiment",
                    "Run your own experiment, the paper's, or the studies. Finished runs are kept.",
                    "fig2b fig3b --seeds 1-5");
    command
        ->add_option("NAME", names_,
                     fmt::format("A TOML file of your own, or any of {}",
                                 fmt::join(experiment_names(), ", ")))
        ->required()
        ->type_name("");
    command->add_option("--seeds", seeds_, "As in 1-5 or 1,3 [1; for the spread, 1-5]")
        ->type_name("SEEDS");
    command
        ->add_option("--out", out_, "The results folder [results; for a file, one named after it]")
        ->type_name("DIR");
    command->add_flag("--small", small_, "Try the drivers on a coarse grid, in seconds");
    cluster_.define(*command);
    return command;
  }

  ExitCode run(Console& console) override {
    require(out_ != "", "--out is empty: name a folder");
    const auto is_file = [](const std::string& name) {
      return name.ends_with(".toml") || name.ends_with(".TOML") ||
             name.find('/') != std::string::npos;
    };
    return std::ranges::any_of(names_, is_file) ? run_file(console) : run_built_in(console);
  }

 private:
  /// Performs or submits the jobs. Gives nothing if all are finished, and are to be gathered now.
  std::optional<ExitCode> dispatch(const std::vector<Job>& jobs, const Path& out,
                                   Console& console) const {
    if (!cluster_.dispatch(jobs, out, console)) {
      return ExitCode::done;
    }
    if (const std::vector<std::string> missing = unfinished(jobs); !missing.empty()) {
      return console.conclude(
          missing,
          "the results are not whole: give the command again, without --gather, to finish them");
    }
    return std::nullopt;
  }

  ExitCode run_file(Console& console) const {
    require(names_.size() == 1, "a file is an experiment by itself: give it without other names");
    require(!small_, "--small is for the built-in experiments: leave it out");
    const Path path = names_.front();
    const Path out = out_.value_or(path.stem().string());
    const std::string text = read_file(path);
    ExperimentFile file = naming(path, [&] { return parse_experiment(text); });
    file.seeds = seeds_ ? parse_seeds(*seeds_) : file.seeds;
    const auto suite = naming(
        path, [&] { return std::make_unique<Suite>(file, path.parent_path(), out, console); });
    if (const std::optional<ExitCode> end = dispatch(suite->jobs(), out, console)) {
      return *end;
    }
    const ExperimentResults results = suite->results();
    write_experiment_report(results);
    console.result(summary_table(results));
    std::ranges::for_each(results.warnings, std::bind_front(&Console::warn, &console));
    console.note(fmt::format("{} is written", (out / "report.html").string()));
    return console.conclude(results.failures,
                            "some runs gave no image, and are left out of the statistics");
  }

  ExitCode run_built_in(Console& console) const {
    const Path out = out_.value_or("results");
    Campaign campaign(names_, seeds_ ? parse_seeds(*seeds_) : std::vector<std::uint64_t>{}, out,
                      small_);
    if (const std::optional<ExitCode> end = dispatch(campaign.jobs(), out, console)) {
      return *end;
    }
    const Campaign::Gathered gathered = campaign.gather(console);
    console.result(gathered.table);
    return console.conclude(gathered.failures, "validation failed");
  }

  std::vector<std::string> names_;
  std::optional<std::string> seeds_;
  std::optional<std::string> out_;
  bool small_ = false;
  ClusterFlags cluster_;
};

}  // namespace

std::unique_ptr<Command> experiment_command() { return std::make_unique<ExperimentCommand>(); }

}  // namespace suptomo
