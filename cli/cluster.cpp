#include "cli/cluster.hpp"

#include <fmt/ranges.h>

#include "cli/numbers.hpp"
#include "core/system/system.hpp"
#include "io/system/process.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

constexpr std::string_view cluster_group = "Cluster";

/// The command as it was given, without the flags that submit it.
std::string repeated_command(const CLI::App& command) {
  std::string flags;
  std::string positionals;
  for (const CLI::Option* option : command.get_options()) {
    for (const std::string& value :
         option->get_group() == cluster_group ? CLI::results_t{} : option->results()) {
      if (option->nonpositional()) {
        const bool is_bare = option->get_expected_min() == 0 && value == "true";
        flags += " " + shell_word(option->get_name() + (is_bare ? "" : "=" + value));
      } else {
        positionals += " " + shell_word(value.starts_with('-') ? "./" + value : value);
      }
    }
  }
  return fmt::format("{} {}{}{}", shell_word(own_program().string()), command.get_name(),
                     positionals, flags);
}

}  // namespace

std::optional<Shard> ClusterFlags::share() const {
  return slurm_ ? std::nullopt : std::optional(shard_.empty() ? Shard{} : parse_shard(shard_));
}

void ClusterFlags::define(CLI::App& command) {
  command_ = &command;
  CLI::Option* shard =
      command.add_option("--shard", shard_, "Do only share I of N, and gather nothing")
          ->type_name("I/N");
  CLI::Option* gather =
      command.add_flag("--gather", gather_, "Only gather finished work, and name what is missing")
          ->excludes(shard);
  CLI::Option* slurm =
      command.add_flag("--slurm", slurm_, "Submit a job array, and a job that gathers it")
          ->excludes(shard, gather);
  for (CLI::Option* option : {
           shard,
           gather,
           slurm,
           add_number(command, "--tasks", slurm_request_.tasks,
                      fmt::format("The array's size [one per job, at most {}]", default_tasks))
               ->needs(slurm),
           command
               .add_option("--sbatch", slurm_request_.sbatch_options,
                           "One option for sbatch, as in --sbatch=--time=30; may be repeated")
               ->type_name("OPTION")
               ->allow_extra_args(false)
               ->needs(slurm),
           command
               .add_flag("--print-script", slurm_request_.only_prints,
                         "Print the submitting script instead of running it")
               ->needs(slurm),
       }) {
    option->group(std::string(cluster_group));
  }
}

bool ClusterFlags::dispatch(const std::vector<Job>& jobs, const Path& out, Console& console) const {
  if (slurm_) {
    submit_jobs(slurm_request_, repeated_command(*command_), jobs.size(), out, console,
                [&](std::string_view text) { console.result(text); });
    return false;
  }
  if (!gather_) {
    const Shard shard = share().value_or(Shard{});
    prepare_folder(out);
    Console::catch_signals();
    perform_jobs(jobs, shard, console);
  }
  return shard_.empty();
}

}  // namespace suptomo
