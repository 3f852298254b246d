#include "cli/cluster.hpp"

#include <fmt/ranges.h>

#include "cli/numbers.hpp"
#include "core/system/system.hpp"
#include "io/system/process.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

constexpr std::string_view cluster_group = "Cluster";
constexpr int default_tasks = 100;

/// Counting from 0 and from 1 both cover all shares, because share N is share 0.
Shard parse_shard(const std::string& text) {
  const std::vector<std::string_view> parts = split(text, '/');
  const int index = parse_flag<int>("--shard", parts.front());
  const int count = parse_flag<int>("--shard", parts.back());
  require(parts.size() == 2 && count > 0 && index <= count,
          "--shard is {}: give I/N, with I from 0 to N - 1 or from 1 to N", excerpt(text));
  return {index % count, count};
}

/// Slurm expands % in a log's name, unless the name has a backslash.
std::string literal_in_log_name(std::string_view path) {
  return doubling(path.find('\\') != std::string_view::npos ? '\\' : '%', path);
}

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

/// sbatch takes -a, and any start of --array that is not ambiguous.
bool sets_array(std::string_view option) {
  const std::string_view name = option.substr(0, option.find_first_of("= "));
  return option.starts_with("-a") ||
         (name.size() >= 4 && std::string_view("--array").starts_with(name));
}

/// Asks Slurm for the most tasks that an array may have. It gives nothing where there is no Slurm.
std::optional<int> largest_array() {
  std::string settings;
  try {
    settings = run_process({"scontrol", "show", "config"}).output;
  } catch (const OutputError&) {
    return std::nullopt;
  }
  std::optional<int> largest;
  for (const std::string_view key : {"MaxArraySize", "max_array_tasks"}) {
    if (const std::size_t at = settings.find(key); at != std::string::npos) {
      const std::size_t first =
          std::min(settings.find_first_not_of(" =", at + key.size()), settings.size());
      const double limit =
          parse_number(settings.substr(first, settings.find_first_of(",\n", first) - first))
              .value_or(4e6);
      largest = std::min(largest.value_or(INT_MAX), static_cast<int>(std::min(limit, 4e6)));
    }
  }
  return largest;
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
           add_number(command, "--tasks", tasks_,
                      fmt::format("The array's size [one per job, at most {}]", default_tasks))
               ->needs(slurm),
           command
               .add_option("--sbatch", sbatch_options_,
                           "One option for sbatch, as in --sbatch=--time=30; may be repeated")
               ->type_name("OPTION")
               ->allow_extra_args(false)
               ->needs(slurm),
           command
               .add_flag("--print-script", print_script_,
                         "Print the submitting script instead of running it")
               ->needs(slurm),
       }) {
    option->group(std::string(cluster_group));
  }
}

std::string ClusterFlags::submission_script(int tasks, const Path& logs) const {
  const std::string go = fmt::format(
      "#!/bin/sh\ncd {} || exit\nexport "
      "SLURM_CPUS_PER_TASK=\"${{SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}}\"\nexec {}",
      shell_word(std::filesystem::current_path().string()), repeated_command(*command_));
  std::string end = "END";
  while (go.find(end) != std::string::npos) {
    end += '_';
  }
  std::string options;
  for (const std::string& option : sbatch_options_) {
    options += " " + shell_word(option);
  }
  return fmt::format(R"(#!/bin/sh
set -e
unset SBATCH_ARRAY_INX
mkdir -p {logs}
array=$(sbatch --parsable --job-name=suptomo --requeue --open-mode=append --output={pattern}/%A_%a.log{options} --array=0-{last} <<'{end}'
{go} --shard="$SLURM_ARRAY_TASK_ID/{tasks}"
{end}
)
array=${{array%%;*}}
echo "array $array"
gather=$(sbatch --parsable --job-name=suptomo-gather --output={pattern}/%j_gather.log{options} --dependency="afterany:$array" <<'{end}'
{go} --gather
{end}
)
echo "gather ${{gather%%;*}}"
)",
                     fmt::arg("logs", shell_word(absolute(logs).string())),
                     fmt::arg("pattern", shell_word(literal_in_log_name(absolute(logs).string()))),
                     fmt::arg("options", options), fmt::arg("last", tasks - 1),
                     fmt::arg("tasks", tasks), fmt::arg("go", go), fmt::arg("end", end));
}

bool ClusterFlags::dispatch(const std::vector<Job>& jobs, const Path& out, Console& console) const {
  if (slurm_) {
    require(std::ranges::none_of(sbatch_options_, sets_array),
            "--sbatch sets --array, which suptomo sets itself: give the array's size as --tasks N");
    int tasks = tasks_.value_or(std::clamp(static_cast<int>(jobs.size()), 1, default_tasks));
    require_within("tasks", tasks, 1, 4e6);
    if (const int largest = largest_array().value_or(tasks); largest < tasks) {
      require(largest > 0,
              "this Slurm has job arrays turned off: submit shards yourself, with --shard I/N");
      console.note(fmt::format(
          "Slurm's MaxArraySize allows {} tasks, so the jobs are shared among that many", largest));
      tasks = largest;
    }
    const std::string script = submission_script(tasks, out / "runs/logs");
    if (print_script_) {
      console.result(script);
      return false;
    }
    const ProcessResult submitted = run_process({"sh"}, script);
    console.result(submitted.output);
    if (submitted.exit_code != 0) {
      throw OutputError(
          fmt::format("Slurm did not take the jobs ({}): check sbatch and its options",
                      fmt::join(split(trim(submitted.errors), '\n'), "; ")));
    }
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
